const server = (...layers) => `^server/src/(${layers.join("|")})/`;
const editorPackages = "node_modules/(vscode-language|@vscode/|@types/vscode)";
const forbid = (name, from, to) => ({ name, severity: "error", from, to });

module.exports = {
  forbidden: [
    // Lowering is recursive as the language is: an expression holds calls, and a call expressions.
    forbid(
      "no-cycles",
      { pathNot: "^compiler/lower/" },
      { circular: true, viaOnly: { dependencyTypesNot: ["type-only"] } },
    ),
    forbid("sim-stands-alone", { path: server("sim") }, { pathNot: server("sim") }),
    forbid("language-has-no-host", { path: server("language", "reference") }, { dependencyTypes: ["core"] }),
    forbid(
      "models-below-services",
      { path: server("language", "formats", "reference") },
      { path: server("run", "debug") },
    ),
    forbid(
      "services-below-edges",
      { path: server("language", "formats", "reference", "plugins", "run", "debug", "protocol") },
      { path: `${server("lsp", "dap", "cli")}|${editorPackages}` },
    ),
    forbid("compiler-runs-only-in-the-build", { pathNot: "^compiler/" }, { path: "^compiler/" }),
    forbid(
      "edges-stand-apart",
      { path: server("lsp", "dap", "cli") },
      { path: server("lsp", "dap", "cli"), pathNot: "^server/src/$1/" },
    ),
    forbid("server-knows-no-views", { path: "^server/" }, { path: "^(client|webview)/" }),
    forbid(
      "client-is-thin",
      { path: "^client/" },
      { path: "^server/", pathNot: server("protocol"), dependencyTypesNot: ["type-only"] },
    ),
    forbid("webview-has-no-node", { path: "^webview/" }, { dependencyTypes: ["core"] }),
    forbid(
      "toolkit-in-one-module",
      { pathNot: "^webview/src/toolkit\\.ts$" },
      { path: "node_modules/@vscode/webview-ui-toolkit" },
    ),
  ],
  options: {
    doNotFollow: { path: "node_modules" },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { exportsFields: ["exports"], conditionNames: ["node", "import", "require", "default"] },
  },
};
