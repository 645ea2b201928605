// The script of the live page. It asks for more only once it has drawn the last, so nothing piles up.
import { masthead } from "../views/dom";
import { Board } from "./board";
import { decode, type FeedEvent, type FeedHead } from "./feed";
import { Relay } from "./relay";

const FRAME_MS = 250;
const RETRY_MS = 1000;
const TIMEOUT_MS = 5000;
/** A slow device rests for this many times as long as it worked. */
const REST_FACTOR = 4;

const subtitle = document.createTextNode("Live");
const board = new Board();
document.body.append(masthead(subtitle), board.element);

/** Undefined if `live` does not answer. Only a silence ends the wait, as a poor link takes long over a whole answer. */
async function ask(cursor: string): Promise<string[] | undefined> {
  const life = new AbortController();
  const patience = () => setTimeout(() => life.abort(), TIMEOUT_MS);
  let timer = patience();
  try {
    const { ok, body } = await fetch(`feed?after=${cursor}`, { signal: life.signal });
    if (!ok || !body) return undefined;
    const reader = body.pipeThrough(new TextDecoderStream()).getReader();
    for (let text = ""; ;) {
      const { value, done } = await reader.read();
      if (done) return text.trimEnd().split("\n");
      text += value;
      clearTimeout(timer);
      timer = patience();
    }
  } catch {
    return undefined;
  } finally {
    clearTimeout(timer);
  }
}

/** A hidden tab has no frames, and so asks for nothing. */
const nextFrame = (): Promise<number> => new Promise((resolve) => requestAnimationFrame(resolve));
const rest = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

async function follow(): Promise<never> {
  let [cursor, hasNews] = ["", false];
  for (let relay: Relay | undefined; ; await nextFrame()) {
    const lines = await ask(cursor);
    if (!lines) {
      board.showUnreachable();
      await rest(RETRY_MS);
      continue;
    }
    const beganMs = performance.now();
    const head = decode(lines[0]) as FeedHead;
    cursor = head.cursor;
    if (head.start) {
      relay = new Relay(head.start.config);
      subtitle.data = document.title = `${head.start.name}, live`;
      board.clear();
    }
    for (const line of lines.slice(1)) relay?.take(decode(line) as FeedEvent[]);
    hasNews ||= lines.length > 1;
    if (head.present) board.showPresent(head.present);
    if (head.hasMore) continue;
    const record = hasNews && board.isFollowing && relay?.record();
    if (record) {
      board.showRecord(record);
      hasNews = false;
    }
    await rest(Math.max(FRAME_MS, Math.min(RETRY_MS, REST_FACTOR * (performance.now() - beganMs))));
  }
}

// A page that has stopped must not go on saying that all is well.
follow().finally(() => board.showFailed());
