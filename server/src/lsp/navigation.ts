import { DocumentHighlightKind, LSPErrorCodes, Range, ResponseError, SymbolKind } from "vscode-languageserver";
import type { DocumentSymbol, SymbolInformation } from "vscode-languageserver";
import { definition, isDeclaration, references, rename, renameTarget } from "../language/editor/navigation";
import { folds, outline } from "../language/editor/structure";
import type { OutlineItem } from "../language/editor/structure";
import { rangeOf } from "./session";
import type { Session } from "./session";

const SYMBOL_KINDS: Record<OutlineItem["kind"], SymbolKind> = {
  param: SymbolKind.Constant,
  let: SymbolKind.Constant,
  type: SymbolKind.Class,
  module: SymbolKind.Module,
  port: SymbolKind.Interface,
  system: SymbolKind.Namespace,
  sweep: SymbolKind.Function,
  instance: SymbolKind.Field,
  array: SymbolKind.Array,
  axis: SymbolKind.Property,
};

function symbolOf({ name, detail, kind, whole, head, children }: OutlineItem): DocumentSymbol {
  return {
    name,
    detail,
    kind: SYMBOL_KINDS[kind],
    range: rangeOf(whole),
    selectionRange: rangeOf(head),
    children: children.map(symbolOf),
  };
}

export function serveNavigation(session: Session): void {
  const { connection, workspace } = session;

  connection.onDefinition(
    session.about(({ description, offset }) => {
      const found = definition(description.program, offset);
      if (typeof found === "string") return { uri: workspace.uriOf(found), range: Range.create(0, 0, 0, 0) };
      return found ? session.locationOf(found) : null;
    }),
  );

  connection.onReferences(
    session.about(({ description: { program }, offset }, { context }) =>
      references(program, offset, workspace.relatives(program))
        .filter((use) => context?.includeDeclaration || !isDeclaration(use))
        .map(({ leaf }) => session.locationOf(leaf)),
    ),
  );

  connection.onDocumentHighlight(
    session.about(({ description, source, offset }) =>
      references(description.program, offset)
        .filter(({ leaf }) => leaf.source === source)
        .map((use) => ({
          range: rangeOf(use.leaf),
          kind: isDeclaration(use) ? DocumentHighlightKind.Write : DocumentHighlightKind.Read,
        })),
    ),
  );

  connection.onPrepareRename(
    session.about(({ description, offset }) => {
      const target = renameTarget(description.program, offset);
      return target ? rangeOf(target) : null;
    }),
  );

  connection.onRenameRequest(
    session.about(({ description: { program }, offset }, { newName }) => {
      const edits = rename(program, offset, newName, workspace.relatives(program));
      if ("refusal" in edits) throw new ResponseError(LSPErrorCodes.RequestFailed, edits.refusal);
      return session.workspaceEdit(edits);
    }),
  );

  const flattened = (items: OutlineItem[], containerName?: string): SymbolInformation[] =>
    items.flatMap(({ name, kind, whole, children }) => [
      { name, kind: SYMBOL_KINDS[kind], location: session.locationOf(whole), containerName },
      ...flattened(children, name),
    ]);

  connection.onDocumentSymbol(
    session.about(({ description }) => {
      const items = outline(description.program.main.statements);
      return session.client.textDocument?.documentSymbol?.hierarchicalDocumentSymbolSupport
        ? items.map(symbolOf)
        : flattened(items);
    }),
  );

  connection.onFoldingRanges(
    session.about(({ description }) =>
      folds(description.program.main).map(({ first, last, kind }) => ({ startLine: first, endLine: last, kind })),
    ),
  );
}
