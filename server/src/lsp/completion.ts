import { CompletionItemKind, InsertTextFormat } from "vscode-languageserver";
import type { CompletionItem } from "vscode-languageserver";
import { complete } from "../language/editor/completion";
import type { Offer } from "../language/editor/completion/offers";
import { rangeOf } from "./session";
import type { Session } from "./session";

const KINDS: Record<Offer["kind"], CompletionItemKind> = {
  type: CompletionItemKind.Class,
  module: CompletionItemKind.Module,
  parameter: CompletionItemKind.Property,
  variable: CompletionItemKind.Value,
  instance: CompletionItemKind.Variable,
  port: CompletionItemKind.Interface,
  choice: CompletionItemKind.Enum,
  unit: CompletionItemKind.Unit,
  function: CompletionItemKind.Function,
  keyword: CompletionItemKind.Keyword,
  file: CompletionItemKind.File,
  folder: CompletionItemKind.File,
  snippet: CompletionItemKind.Snippet,
};

export const TRIGGER_CHARACTERS = [".", '"', "/", " "];

/** A snippet as it is before anything is typed into it. */
const withoutTabStops = (snippet: string): string =>
  snippet.replace(/\$\{\d+:((?:\\.|[^}])*)\}|\$\d+/g, "$1").replace(/\\(.)/g, "$1");

export function serveCompletion(session: Session): void {
  const { connection } = session;
  let latest: Offer[] = [];

  connection.onCompletion(
    session.about(({ description, source, offset }, { context }) => {
      const before = source.text.slice(Math.max(0, offset - 3), offset);
      const trigger = context?.triggerCharacter;
      // A blank opens the list only where something must follow.
      if (trigger === " " && !/([:,{]|[^=!<>]=|->) $/.test(before)) return null;
      const { from, to, offers } = complete(description, offset);
      if (trigger === "/" && offers.some(({ kind }) => kind !== "file" && kind !== "folder" && kind !== "unit"))
        return null;
      const hasSnippets = session.client.textDocument?.completion?.completionItem?.snippetSupport;
      const range = rangeOf(source.span(from, to));
      latest = offers;
      const items = offers.map(({ label, kind, detail, snippet, filter, rank, continues }, index): CompletionItem => ({
        label,
        kind:
          kind === "folder" && session.client.textDocument?.completion?.completionItemKind?.valueSet
            ? CompletionItemKind.Folder
            : KINDS[kind],
        detail,
        filterText: filter && source.text.slice(from, offset) + filter.slice(offset - from),
        sortText: `${String(rank).padStart(2, "0")}${String(index).padStart(4, "0")}`,
        textEdit: { range, newText: snippet === undefined ? label : hasSnippets ? snippet : withoutTabStops(snippet) },
        insertTextFormat: snippet !== undefined && hasSnippets ? InsertTextFormat.Snippet : InsertTextFormat.PlainText,
        command:
          continues && session.hasCommands ? { title: "Suggest", command: "editor.action.triggerSuggest" } : undefined,
        data: index,
      }));
      // Synonyms and units depend on what has been typed.
      return { isIncomplete: true, items };
    }),
  );

  connection.onCompletionResolve((item) => {
    const offer = latest[item.data as number];
    const passages = offer?.label === item.label ? offer.documentation?.() : undefined;
    if (passages === undefined) return item;
    const formats = session.client.textDocument?.completion?.completionItem?.documentationFormat;
    const documentation = session.markup(
      passages.filter((passage) => !("reference" in passage)),
      formats,
    );
    return { ...item, documentation: formats ? documentation : documentation.value };
  });
}
