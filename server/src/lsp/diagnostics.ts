// Problems, and their quick fixes.
import { basename } from "node:path";
import { CodeActionKind, DiagnosticSeverity } from "vscode-languageserver";
import type { CodeAction, Diagnostic } from "vscode-languageserver";
import type { Description, DescriptionProblem } from "../language";
import { quickFixes } from "../language/editor/fixes";
import { placeOf } from "../language/editor/problem-places";
import { offsetOf, rangeOf } from "./session";
import type { Session } from "./session";

const SEVERITIES = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  // What editors call a hint is left out of their list of problems.
  hint: DiagnosticSeverity.Information,
};

function diagnosticOf(session: Session, description: Description, problem: DescriptionProblem): Diagnostic {
  const { code, message, origin } = problem;
  const diagnostic = {
    range: rangeOf(placeOf(description, problem)),
    severity: SEVERITIES[problem.severity],
    code,
    source: "uncore",
    message,
  };
  if (origin === undefined || origin.file === description.program.main.source.file) return diagnostic;
  const start = { line: Math.max(0, origin.line - 1), character: Math.max(0, origin.column - 1) };
  const location = { uri: session.workspace.uriOf(origin.file), range: { start, end: start } };
  const mayLink = session.client.textDocument?.publishDiagnostics?.relatedInformation;
  return {
    ...diagnostic,
    message: `${basename(origin.file)}:${origin.line}: ${message}`,
    ...(mayLink && { relatedInformation: [{ location, message: "here" }] }),
  };
}

export function serveDiagnostics(session: Session): void {
  const { connection, workspace } = session;
  workspace.onDidAnalyse((uri) => {
    const description = workspace.analysisOf(uri);
    const diagnostics = description.problems.map((problem) => diagnosticOf(session, description, problem));
    void connection.sendDiagnostics({ uri, version: workspace.versionOf(uri), diagnostics });
  });

  connection.onCodeAction(
    session.about(({ description, source }, { range, context }) => {
      if (context.only && !context.only.some((kind) => kind === "" || kind === CodeActionKind.QuickFix)) return [];
      const [from, to] = [offsetOf(source, range.start), offsetOf(source, range.end)];
      return description.problems.flatMap((problem): CodeAction[] => {
        const at = placeOf(description, problem);
        if (at.to < from || at.from > to) return [];
        return quickFixes(description, problem).map(({ title, edits }, index) => ({
          title,
          kind: CodeActionKind.QuickFix,
          diagnostics: [diagnosticOf(session, description, problem)],
          isPreferred: session.client.textDocument?.codeAction?.isPreferredSupport && index === 0,
          edit: session.workspaceEdit(edits),
        }));
      });
    }),
  );
}
