// The requests that only look at a run.
import type { DebugProtocol as P } from "@vscode/debugprotocol";
import type { DebugRun } from "../debug/debug-run";
import type { Variable } from "../debug/messages";
import { formatAddress } from "../sim/declare/units";
import type { ClientTerms } from "./client-terms";

const hex = (address: number | undefined): string | undefined =>
  address === undefined ? undefined : formatAddress(address);

function addressOf(reference: string, offset = 0): number {
  const address = Number(reference) + offset;
  if (!Number.isSafeInteger(address)) throw new Error(`${reference} is not an address.`);
  return address;
}

export function describeValue(
  { reference, items, address }: Variable,
  terms: ClientTerms,
): Omit<P.EvaluateResponse["body"], "result"> {
  const memoryReference = terms.hasMemoryReferences ? hex(address) : undefined;
  return { variablesReference: reference, indexedVariables: items || undefined, memoryReference };
}

export function inspectionRequests(
  run: () => DebugRun,
  terms: () => ClientTerms,
): Record<string, (args: never) => unknown> {
  return {
    async stackTrace({
      threadId,
      startFrame = 0,
      levels,
    }: P.StackTraceArguments): Promise<P.StackTraceResponse["body"]> {
      const frames = await run().call("stack", threadId);
      const stackFrames = frames
        .slice(startFrame, levels ? startFrame + levels : undefined)
        .map(({ id, name, origin, pc, isAside }): P.StackFrame => ({
          id,
          name,
          ...terms().position(origin),
          instructionPointerReference: hex(pc),
          presentationHint: isAside ? "subtle" : undefined,
        }));
      return { stackFrames, totalFrames: frames.length };
    },

    async scopes({ frameId }: P.ScopesArguments): Promise<P.ScopesResponse["body"]> {
      const scopes = (await run().call("scopes", frameId)).map(({ name, reference }) => ({
        name,
        variablesReference: reference,
        expensive: false,
        presentationHint: name === "Registers" ? "registers" : undefined,
      }));
      return { scopes };
    },

    async variables({
      variablesReference,
      filter,
      start,
      count,
    }: P.VariablesArguments): Promise<P.VariablesResponse["body"]> {
      const rows = await run().call("variables", variablesReference, { filter, start, count });
      const variables = rows.map((row) => ({
        name: row.name,
        value: row.value,
        evaluateName: row.expression,
        ...describeValue(row, terms()),
      }));
      return { variables };
    },

    async completions({ text, line, column }: P.CompletionsArguments): Promise<P.CompletionsResponse["body"]> {
      const end = terms().offset(text, line, column);
      const before = text.slice(0, end).slice(-1000);
      const [, prefix = "", begun] = /([\w.[\]]*\.)?(\w*)$/.exec(before)!;
      const names = await run().call("completions", prefix);
      const labels = names.filter((name) => name.toLowerCase().includes(begun.toLowerCase()));
      // Without a span, a label would be put after what was typed of it.
      const span = { start: end - begun.length + 1 - terms().columnShift, length: begun.length };
      return { targets: labels.map((label) => ({ label, ...span })) };
    },

    async dataBreakpointInfo(args: P.DataBreakpointInfoArguments): Promise<P.DataBreakpointInfoResponse["body"]> {
      const { id, description } = await run()
        .call("dataTarget", args.name, args.variablesReference, args.bytes, args.frameId)
        .catch((error: Error) => ({ id: null, description: error.message }));
      return { dataId: id, description, accessTypes: ["write"], canPersist: true };
    },

    async readMemory({ memoryReference, offset, count }: P.ReadMemoryArguments): Promise<P.ReadMemoryResponse["body"]> {
      const address = addressOf(memoryReference, offset);
      const bytes = await run().call("readMemory", address, Math.max(0, count));
      const data = Buffer.from(bytes).toString("base64");
      return { address: formatAddress(Math.max(0, address)), data, unreadableBytes: Math.max(0, count) - bytes.length };
    },

    async disassemble(args: P.DisassembleArguments): Promise<P.DisassembleResponse["body"]> {
      const address = addressOf(args.memoryReference, args.offset);
      const lines = await run().call("disassemble", address, args.instructionOffset ?? 0, args.instructionCount);
      const instructions = lines.map(({ address: at, text, bytes, symbol }): P.DisassembledInstruction => ({
        address: at < 0 ? "-1" : formatAddress(at),
        instruction: text ?? "??",
        instructionBytes: bytes,
        symbol,
        presentationHint: text === undefined ? "invalid" : undefined,
      }));
      return { instructions };
    },
  };
}
