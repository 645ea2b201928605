// u-blox's binary solution, NAV-PVT.
import { type Fix, NO_FIX } from "./fix";

/** Its sync, class and id, and its payload's length: 92 bytes, or 84 before the eighth generation. */
export const PVT_START = String.raw`\xb5\x62\x01\x07[\x54\x5c]\x00`;
const [HEADER_BYTES, CHECKSUM_BYTES] = [6, 2];
const [FIX_3D, FIX_3D_WITH_RECKONING] = [3, 4];
const [DATE_AND_TIME_ARE_VALID, FIX_IS_OK, POSITION_IS_INVALID] = [0b11, 1, 1];

export const frameLength = (payloadBytes: number): number => HEADER_BYTES + payloadBytes + CHECKSUM_BYTES;

function isSound(frame: Uint8Array): boolean {
  let [a, b] = [0, 0];
  for (const byte of frame.subarray(2, -CHECKSUM_BYTES)) b = (b + (a = (a + byte) % 256)) % 256;
  return a === frame.at(-2) && b === frame.at(-1);
}

/** Undefined for a bad checksum. The time is Unix time, or NaN where the receiver has none. */
export function parsePvt(frame: Uint8Array): { time: number; fix: Fix } | undefined {
  if (!isSound(frame)) return undefined;
  const payload = frame.subarray(HEADER_BYTES);
  const view = new DataView(payload.buffer, payload.byteOffset);
  const signed = (at: number): number => view.getInt32(at, true);
  const [month, day, hour, minute, second, validity] = payload.subarray(6);
  const whole = Date.UTC(view.getUint16(4, true), month - 1, day, hour, minute, second) / 1e3;
  const time = (validity & DATE_AND_TIME_ARE_VALID) === DATE_AND_TIME_ARE_VALID ? whole + signed(16) / 1e9 : NaN;
  const [fixType, flags] = payload.subarray(20);
  const isFix = (fixType === FIX_3D || fixType === FIX_3D_WITH_RECKONING) && flags & FIX_IS_OK;
  // In the shorter message that flag's byte is reserved.
  const isInvalid = frame[4] > 84 && payload[78] & POSITION_IS_INVALID;
  if (!isFix || isInvalid) return { time, fix: NO_FIX };
  const fix: Fix = {
    latitude: signed(28) / 1e7,
    longitude: signed(24) / 1e7,
    altitude: signed(32) / 1e3,
    sigmaHorizontal: view.getUint32(40, true) / 1e3,
    sigmaVertical: view.getUint32(44, true) / 1e3,
    velocity: [signed(52) / 1e3, signed(48) / 1e3, -signed(56) / 1e3],
  };
  return { time, fix };
}
