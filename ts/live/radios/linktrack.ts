// Finds a LinkTrack's frames in its stream of bytes. It streams unasked.
import { type LinkTrackFrame, parseLinkTrackFrame } from "../../formats/radios/linktrack";
import type { Driver, DriverHost, Make } from "./driver";
import { UptimeClock } from "./uptime";

class LinkTrack implements Driver {
  private readonly clock = new UptimeClock();
  /** Less than one frame. */
  private held = Buffer.alloc(0);
  private hasFramed = false;

  constructor(private readonly host: DriverHost) {}

  push(more: Buffer, arrival: number): void {
    const bytes = Buffer.concat([this.held, more]);
    let [at, skipped] = [0, 0];
    while (at < bytes.length) {
      const frame = parseLinkTrackFrame(bytes.subarray(at));
      if (frame === "short") break;
      if (frame) this.take(frame, arrival - (bytes.length - at) * this.host.secondsPerByte);
      // A port opens in the middle of a frame, which is no fault.
      else if (this.hasFramed) skipped++;
      at += frame?.byteLength ?? 1;
    }
    this.held = bytes.subarray(at);
    if (skipped > 0) this.host.drop("unreadable radio byte", "it is in no sound frame. Check the cable", skipped);
  }

  private take({ id, localMs, ranges }: LinkTrackFrame, sentAt: number): void {
    this.hasFramed = true;
    const time = this.clock.place(localMs, sentAt);
    if (time !== undefined) this.host.take({ time, id, ranges });
    else this.host.drop("mistimed radio frame", "the radio's clock stood still or jumped. Check its power");
  }
}

export const linktrack: Make = {
  baud: 921_600,
  tellsItsId: true,
  cure: "its protocol is Tag_Frame0, Node_Frame2 or Node_Frame3",
  driver: (host) => new LinkTrack(host),
};
