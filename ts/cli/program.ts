// The commands and their options. Each command's body is loaded when it runs, so that the others cost it no time.
import { Command } from "commander";
import { VERSION } from "../version";

export function createProgram(): Command {
  const program = new Command("viral-fusion")
    .description("Position without GPS, from an IMU, UWB ranges and any number of odometries.")
    .version(VERSION);

  const command = (usage: string, description: string, ...examples: string[]): Command =>
    program
      .command(usage)
      .description(description)
      .addHelpText("after", `\nExample:\n${examples.map((example) => `  viral-fusion ${example}`).join("\n")}`);

  void command;
  return program.addHelpText(
    "after",
    "\nExample:\n  viral-fusion demo\n  viral-fusion run my-flight --out estimate.tum",
  );
}
