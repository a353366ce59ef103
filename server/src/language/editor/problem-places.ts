import type { Problem } from "../../sim/system/resolved";
import type { Description } from "../resolve/description";
import { isPluginPath } from "../resolve/program";
import type { Program } from "../resolve/program";
import { statementsOf } from "../syntax/ast";
import type { StatementOf } from "../syntax/ast";
import type { Span } from "../syntax/source";

/** Where to underline a problem in the file being edited. One in another file shows at the import that leads there. */
export function placeOf({ program }: Description, { origin }: Problem): Span {
  const { source, statements } = program.main;
  if (origin?.file === source.file) return source.span(origin.from, origin.to);
  const leadingTo = (fits: (file: string) => boolean): StatementOf<"import"> | undefined =>
    statementsOf(statements, "import").find(({ path }) =>
      [...reachedFrom(program, program.files.resolve(source.folder, path.text))].some(fits),
    );
  // Code may import other code, of which a description knows nothing.
  const isInCode = origin !== undefined && isPluginPath(origin.file);
  const hasFailed = (file: string): boolean => isPluginPath(file) && !program.plugins.includes(file);
  const through = leadingTo((file) => file === origin?.file) ?? (isInCode ? leadingTo(hasFailed) : undefined);
  return through?.path ?? source.span(0, 0);
}

function reachedFrom({ parsed, files }: Program, start: string): Set<string> {
  const reached = new Set([start]);
  for (const file of reached) {
    const imports = statementsOf(parsed.get(file)?.statements ?? [], "import");
    for (const { path } of imports) reached.add(files.resolve(path.source.folder, path.text));
  }
  return reached;
}
