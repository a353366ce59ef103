// What is drawn on or beside the text: hovers, colours, hints and lenses.
import { SemanticTokensBuilder } from "vscode-languageserver";
import type { CodeLens } from "vscode-languageserver";
import { inlayHints, semanticTokens, TOKEN_MODIFIERS, TOKEN_TYPES } from "../language/editor/decorations";
import { hover } from "../language/editor/hover";
import { runnables } from "../language/editor/structure";
import type { LastResults } from "./runs";
import { offsetOf, positionOf, rangeOf } from "./session";
import type { Session } from "./session";

const LENSES = {
  system: [
    { title: "Run", command: "uncore.run" },
    { title: "Debug", command: "uncore.debug" },
  ],
  sweep: [{ title: "Run sweep", command: "uncore.sweep" }],
};

export function serveAnnotations(session: Session, runs: LastResults): void {
  const { connection } = session;

  connection.onHover(
    session.about(({ description, source, offset }) => {
      const found = hover(description, offset, (path) => runs.figuresOf(source.file, path));
      const formats = session.client.textDocument?.hover?.contentFormat;
      return found ? { range: rangeOf(found.at), contents: session.markup(found.passages, formats) } : null;
    }),
  );

  connection.languages.semanticTokens.on(
    session.about(({ description, source }) => {
      const builder = new SemanticTokensBuilder();
      for (const { at, type, modifiers } of semanticTokens(description.program)) {
        const { line, character } = positionOf(source, at.from);
        const bits = modifiers.reduce((sum, modifier) => sum | (1 << TOKEN_MODIFIERS.indexOf(modifier)), 0);
        builder.push(line, character, at.to - at.from, TOKEN_TYPES.indexOf(type), bits);
      }
      return { data: builder.build().data };
    }),
  );

  connection.languages.inlayHint.on(
    session.about(({ description, source }, { range }) =>
      inlayHints(description, offsetOf(source, range.start), offsetOf(source, range.end)).map(
        ({ offset, label, tooltip }) => ({
          position: positionOf(source, offset),
          label,
          tooltip,
          paddingLeft: true,
        }),
      ),
    ),
  );

  connection.onCodeLens(
    session.about(({ description, uri }) =>
      runnables(description.program).flatMap(({ kind, at }): CodeLens[] =>
        LENSES[kind].map((command) => ({ range: rangeOf(at), command: { ...command, arguments: [uri] } })),
      ),
    ),
  );
}
