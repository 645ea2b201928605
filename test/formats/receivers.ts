// What a satellite receiver sends, written from the protocols' descriptions.
export function sentence(body) {
  const sum = Buffer.from(body).reduce((total, byte) => total ^ byte);
  return `$${body}*${sum.toString(16).toUpperCase().padStart(2, "0")}\r\n`;
}

/** 33.5° south, 70.25° west, and 530 m over the ellipsoid. */
export const PLACE = { latitude: -33.5, longitude: -70.25, altitude: 530 };
export const gga = (clock, quality = 1, height = "500.0,M,30.0,M") =>
  sentence(`GNGGA,${clock},3330.000,S,07015.000,W,${quality},08,1.0,${height},,`);
/** 10 knots to the east. */
export const rmc = (clock, date = "010324") => sentence(`GPRMC,${clock},A,3330.000,S,07015.000,W,10,90,${date},,,A`);
export const gst = (clock) => sentence(`GAGST,${clock},1,,,,0.1,0.7,0.9`);
export const EAST = 18_520 / 3600;

/** On 1 March 2024, `second` after midnight. */
export function pvt(second, { fixType = 3, flags = 1 } = {}) {
  const payload = Buffer.alloc(92);
  payload.writeUInt16LE(2024, 4);
  payload.set([3, 1, 0, 0, second, 7], 6);
  payload.set([fixType, flags], 20);
  [-702_500_000, -335_000_000, 530_000, 500_000, 500, 900, 1000, 2000, 3000].forEach((value, index) =>
    payload.writeInt32LE(value, 24 + 4 * index),
  );
  const body = [1, 7, 92, 0, ...payload];
  const sums = [body.reduce((sum, byte) => sum + byte), body.reduce((sum, byte, at) => sum + byte * (96 - at), 0)];
  return Buffer.from([0xb5, 0x62, ...body, ...sums]);
}
