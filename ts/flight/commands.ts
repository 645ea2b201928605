// `reset` and `enable`, as they travel among the samples.
import { InputError } from "../errors";
import type { Estimator, StartHint } from "../estimator/types";
import type { Sink } from "./merge";

export type Command = ({ type: "reset" } & StartHint) | { type: "enable"; name: string; isOn: boolean };

export const isCommand = (input: { type: string }): input is Command =>
  input.type === "reset" || input.type === "enable";

/** Asks `live` for the present pose. It changes nothing, so it is neither recorded nor replayed. */
export interface Query {
  type: "getPose";
  id?: number | string;
}

export const isQuery = (input: { type: string }): input is Query => input.type === "getPose";

/** Gives the reason if the estimator refuses it. */
export function obey(estimator: Estimator, command: Command): string | undefined {
  try {
    if (command.type === "enable") estimator.enable(command.name, command.isOn);
    else estimator.reset({ position: command.position, heading: command.heading });
    return undefined;
  } catch (error) {
    if (error instanceof InputError) return error.message.replace(/\.$/, "");
    throw error;
  }
}

export interface RecordedCommand {
  command: Command;
  /** How many samples had come before it, by their stream's key. */
  after: Record<string, number>;
}

/**
 * Carries out each command once every sample that came before it has been fed. A stamp could not place it: samples come
 * late, and clocks start again.
 */
export class CommandSchedule {
  private readonly fed = new Map<string, number>();
  private next = 0;

  constructor(
    private readonly commands: readonly RecordedCommand[],
    private readonly perform: (command: Command) => void,
  ) {
    this.performDue();
  }

  counting<Given>(key: string, take: (sample: Given) => void): (sample: Given) => void {
    if (this.next === this.commands.length) return take;
    return (sample) => {
      take(sample);
      this.fed.set(key, (this.fed.get(key) ?? 0) + 1);
      this.performDue();
    };
  }

  around(sink: Sink): Sink {
    return (stream) => this.counting(stream.key, sink(stream));
  }

  private performDue(): void {
    const isDue = ({ after }: RecordedCommand): boolean =>
      Object.keys(after).every((key) => (this.fed.get(key) ?? 0) >= after[key]);
    while (this.next < this.commands.length && isDue(this.commands[this.next]))
      this.perform(this.commands[this.next++].command);
  }
}
