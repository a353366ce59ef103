import { format } from "../language/format";
import { rangeOf } from "./session";
import type { Session } from "./session";

export function serveFormatting(session: Session): void {
  // The layout is the same as `uncore fmt` gives, whatever the editor's tab size.
  session.connection.onDocumentFormatting(
    session.about(({ description, source }) => {
      const newText = format(description.program.main);
      if (newText === undefined || newText === source.text) return [];
      return [{ range: rangeOf(source.span(0, source.text.length)), newText }];
    }),
  );
}
