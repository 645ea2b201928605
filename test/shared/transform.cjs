// Puts the worker's one copy of a source, from environment.cjs, in the place of that source.
module.exports = { process: () => ({ code: "module.exports = requireShared(__filename);" }) };
