// What the user has taken out of use.
import { InputError } from "../errors";
import type { Part } from "../sensors/contract/reference";

const MOST_LISTED = 12;

export class Switches {
  /** By key. */
  disabled: string[] = [];

  /** `sensors` has a part for each of them, and `others` are their references' own. */
  constructor(
    private readonly sensors: ReadonlyMap<{ reference?: object }, Part>,
    private readonly others: readonly Part[],
  ) {}

  /** Of a sensor, or of a reference that is one sensor's own. */
  isOff(one: object): boolean {
    if (this.disabled.length === 0) return false;
    return [...this.sensors].some(
      ([sensor, { isEnabled }]) => !isEnabled && (sensor === one || sensor.reference === one),
    );
  }

  /** By a whole key, by a kind's for all of its sources, or by an id that only one has. */
  set(name: string, isOn: boolean): void {
    if (typeof isOn !== "boolean") throw new InputError("enable: the second argument must be true or false.");
    const { parts } = this;
    const keyed = parts.filter(({ key, id }) => key === name || key === `${name}.${id}`);
    const found = keyed.length > 0 ? keyed : parts.filter(({ id }) => id !== "" && id === String(name));
    const listed = (some: Part[]): string =>
      some
        .slice(0, MOST_LISTED)
        .map(({ key }) => key)
        .join(", ");
    if (found.length === 0)
      throw new InputError(`enable: nothing is named "${name}". Use one such as: ${listed(parts)}.`);
    if (keyed.length === 0 && found.length > 1)
      throw new InputError(`enable: "${name}" names several. Use one of: ${listed(found)}.`);
    for (const part of found) part.isEnabled = isOn;
    this.disabled = parts.filter(({ isEnabled }) => !isEnabled).map(({ key }) => key);
  }

  get parts(): Part[] {
    return [...this.sensors.values(), ...this.others];
  }
}
