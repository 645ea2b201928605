// Sends calls to the thread in batches: at once when it is idle, and otherwise when it next replies.
import type { Call, Progress, Reply, Request, StartThread, Thread } from "./protocol";

/** A loop that never yields still sends a batch this often, so that both threads work at once. */
const MOST_CALLS = 2048;

interface Waiter {
  resolve(): void;
  reject(error: Error): void;
}

export class Batcher {
  private readonly thread: Thread;
  private calls: Call[] = [];
  /** One for each request that has no reply yet. */
  private readonly waiters: (Waiter | undefined)[] = [];
  private ending?: Error;

  constructor(
    start: StartThread,
    private readonly onProgress: (progress: Progress) => void,
  ) {
    this.thread = start((reply) => this.receive(reply));
  }

  add(call: Call): void {
    if (this.ending) return;
    const count = this.calls.push(call);
    if (count === MOST_CALLS) this.sendCalls();
    else if (count === 1 && this.waiters.length === 0) queueMicrotask(() => this.sendCalls());
  }

  /** By default it sends the calls so far. */
  ask(request: Request = this.calls.splice(0)): Promise<void> {
    return new Promise((resolve, reject) =>
      this.ending ? reject(this.ending) : this.post(request, { resolve, reject }),
    );
  }

  end(reason: Error): void {
    this.ending ??= reason;
    this.calls = [];
    this.thread.stop();
    for (const waiter of this.waiters.splice(0)) waiter?.reject(reason);
  }

  private sendCalls(): void {
    if (this.calls.length > 0) this.post(this.calls.splice(0));
  }

  private post(request: Request, waiter?: Waiter): void {
    this.waiters.push(waiter);
    this.thread.setBusy?.(true);
    this.thread.post(request);
  }

  private receive(reply: Reply): void {
    if (this.ending) return;
    if ("failure" in reply) {
      const [error, isAwaited] = [new Error(reply.failure), this.waiters.some(Boolean)];
      this.end(error);
      // With nobody waiting, it must not pass unseen.
      if (!isAwaited) throw error;
      return;
    }
    this.waiters.shift()?.resolve();
    if (this.waiters.length === 0) this.sendCalls();
    if (this.waiters.length === 0) this.thread.setBusy?.(false);
    this.onProgress(reply);
  }
}
