// Tests are compiled with the source's options, which tsx applies only to the files that its tsconfig includes.
process.env.TSX_TSCONFIG_PATH = require("node:path").join(__dirname, "../../tsconfig.base.json");
require("tsx/cjs");

// tsx makes each export a getter, which the simulator's hot paths would call for every constant and enum.
// A copy is safe, since no export is assigned again and no import goes in a circle.
const load = require.extensions[".ts"];
require.extensions[".ts"] = (module, file) => {
  load(module, file);
  module.exports = Object.defineProperty({ ...module.exports }, "__esModule", { value: true });
};
