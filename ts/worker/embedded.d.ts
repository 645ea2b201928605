/** thread.ts, bundled. rolldown.config.js provides it. */
declare module "embedded:thread" {
  const source: string;
  export default source;
}
