import { InputError } from "../errors";
import { discardUnfinished } from "../node/output";
import { createProgram } from "./program";
import { clearProgress, printError } from "./terminal";

const isBrokenPipe = (error: unknown): boolean => error instanceof Error && "code" in error && error.code === "EPIPE";

// A reader such as `head` may leave early. The work goes on, as it may still have a file to finish.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error) => {
    if (isBrokenPipe(error)) return;
    if (stream === process.stdout) printError(`cannot write to standard output: ${error.message}`);
    process.exit(1);
  });
}
process.on("exit", discardUnfinished);
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
  process.once(signal, () => {
    clearProgress();
    discardUnfinished();
    process.kill(process.pid, signal);
  });
}

function report(error: unknown): void {
  // Anything else is a bug, and its stack trace belongs in the report.
  if (!(error instanceof InputError)) throw error;
  if (isBrokenPipe(error.cause)) return;
  printError(error.message);
  process.exitCode = 1;
}

createProgram().parseAsync().catch(report);
