import { headlineOf } from "../../ts/check/headline";
import { simulate } from "../../ts/simulation/simulate";
import { recorded } from "../viewer/recording";

const startingFor = (seconds) => [
  { from: 0, to: 1, state: "degraded", waitingFor: ["a sure position", "the heading"] },
  { from: 1, to: seconds, state: "degraded", waitingFor: ["the heading"] },
  { from: seconds, to: 50, state: "tracking", waitingFor: [] },
];

test("with no finding, a flight is sound only if it was tracking for 80 %", () => {
  expect(headlineOf(undefined, startingFor(10))).toBe("It worked, and every sensor was sound");
  expect(headlineOf(undefined, startingFor(11))).toBe(
    "It worked only in part: it was tracking for 78 % of the flight, and waited longest for the heading",
  );
});

test("a page is not green where the start took much of the flight", async () => {
  const { verdict } = (await recorded(simulate("ceiling", { duration: 8 }))).build({ findings: [], truth: undefined });
  expect(verdict).toMatchObject({ level: "warning", headline: expect.stringMatching(/^It worked only in part/) });
});
