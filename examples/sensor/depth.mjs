// A sensor of your own: a depth gauge, under a surface whose height is not known.
// viral-fusion live flight.yaml --sensor depth.mjs, with lines such as {"type":"depth","time":12.1,"metres":2.4}
import { defineSensor } from "viral-fusion";

export default defineSensor({
  name: "depth",
  blocks: { surface: { value: [0], sigma: 5 } },
  sigma: 0.05,
  residual: ({ position }, { metres }, { surface }) => [surface[0] - position[2] - metres],
});
