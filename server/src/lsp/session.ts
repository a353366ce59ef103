import { LSPErrorCodes, MarkupKind, ResponseError } from "vscode-languageserver";
import type {
  CancellationToken,
  ClientCapabilities,
  Connection,
  Location,
  MarkupContent,
  Position,
  Range,
  TextDocumentIdentifier,
  TextEdit,
  WorkspaceEdit,
} from "vscode-languageserver";
import type { Description } from "../language";
import type { Edit } from "../language/editor/navigation";
import { toMarkdown, toPlainText } from "../language/editor/rich-text";
import type { Passage } from "../language/editor/rich-text";
import type { Source, Span } from "../language/syntax/source";
import { InputError } from "../sim/kernel/errors";
import { Workspace } from "./workspace";

/** Characters are counted in UTF-16, the one encoding that every client must accept. */
export function positionOf(source: Source, offset: number): Position {
  const line = source.lineAt(offset);
  return { line, character: offset - source.lineStarts[line] };
}

/** A position past the end of its line, or of the text, means that end. */
export function offsetOf(source: Source, { line, character }: Position): number {
  if (line >= source.lineStarts.length) return source.text.length;
  return source.lineStarts[Math.max(0, line)] + Math.max(0, Math.min(character, source.line(Math.max(0, line)).length));
}

export const rangeOf = ({ source, from, to }: Span): Range => ({
  start: positionOf(source, from),
  end: positionOf(source, to),
});

/** The document that a request is about. */
export interface Subject {
  uri: string;
  description: Description;
  source: Source;
  /** Of the request's position, if it has one. */
  offset: number;
}

/** What the handlers of one client share. */
export class Session {
  readonly workspace = new Workspace();
  client: ClientCapabilities = {};
  /** The client is our extension, which has the commands that lenses and links name. */
  hasCommands = false;

  constructor(readonly connection: Connection) {}

  /** A handler for requests about a document. One that cannot be read gives null. */
  about<Params extends { textDocument: TextDocumentIdentifier; position?: Position }, Result>(
    answer: (subject: Subject, params: Params) => Result,
  ): (params: Params, token: CancellationToken) => Result | null {
    return (params, token) => {
      if (token.isCancellationRequested)
        throw new ResponseError(LSPErrorCodes.RequestCancelled, "The request was cancelled.");
      const { uri } = params.textDocument;
      try {
        const description = this.workspace.analysisOf(uri);
        const { source } = description.program.main;
        return answer(
          { uri, description, source, offset: params.position ? offsetOf(source, params.position) : 0 },
          params,
        );
      } catch (error) {
        if (error instanceof InputError) return null;
        throw error;
      }
    };
  }

  locationOf(at: Span): Location {
    return { uri: this.workspace.uriOf(at.source.file), range: rangeOf(at) };
  }

  workspaceEdit(edits: readonly Edit[]): WorkspaceEdit {
    const changes: Record<string, TextEdit[]> = {};
    for (const { at, text } of edits)
      (changes[this.workspace.uriOf(at.source.file)] ??= []).push({ range: rangeOf(at), newText: text });
    return { changes };
  }

  markup(
    passages: readonly Passage[],
    formats: readonly MarkupKind[] = [],
    withLinks = this.hasCommands,
  ): MarkupContent {
    // The client lists them in the order of its preference.
    return formats.find((format) => MarkupKind.is(format)) === MarkupKind.Markdown
      ? { kind: MarkupKind.Markdown, value: toMarkdown(passages, withLinks) }
      : { kind: MarkupKind.PlainText, value: toPlainText(passages) };
  }
}
