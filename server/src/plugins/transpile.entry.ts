// A bundle of its own, so that only a system with a user's component pays for loading it.
import { transform } from "sucrase";

/** Turns a module into CommonJS. Every statement stays on its line, so stack traces need no source map. */
export function transpile(text: string, isTypeScript: boolean): string {
  return transform(text, {
    transforms: isTypeScript ? ["typescript", "imports"] : ["imports"],
    // As in the built-in components, a TypeScript field is assigned, and one with no initial value is only a type.
    disableESTransforms: !isTypeScript,
  }).code;
}
