// Tests are compiled with the source's options, which tsx applies only to the files that its tsconfig includes.
process.env.TSX_TSCONFIG_PATH = require("node:path").join(__dirname, "../../tsconfig.base.json");
require("tsx/cjs");
