// Adds to test/release/surface.txt what users can now rely on. It never removes a line, since each is a promise.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { Command } from "commander";
import { contributes } from "../package.json";
import * as api from "../server/src/api/api.entry";
import { builtIns } from "../server/src/sim/built-ins";
import type { ComponentSpec } from "../server/src/sim/declare/spec";
import type { StatSpecs } from "../server/src/sim/declare/stats";
import { checksPage } from "./generate-checks";

const FILE = join(__dirname, "../test/release/surface.txt");
const COMMANDS = join(__dirname, "../server/src/cli/commands");

function commandFacts(command: Command, path = command.name()): string[] {
  const options = command.options.flatMap(({ long, short, required, argChoices = [] }) => [
    `${path} ${long}${required ? " VALUE" : ""}`,
    ...(short ? [`${path} ${short} is ${long}`] : []),
    ...argChoices.map((choice) => `${path} ${long} ${choice}`),
  ]);
  return [path, ...options, ...command.commands.flatMap((inner) => commandFacts(inner, `${path} ${inner.name()}`))];
}

function commandLineFacts() {
  const program = new Command("uncore");
  for (const file of readdirSync(COMMANDS)) {
    const exported = Object.entries<(program: Command) => void>(createRequire(__filename)(join(COMMANDS, file)));
    for (const [name, add] of exported) if (/^add\w+Command$/.test(name)) add(program);
  }
  return commandFacts(program);
}

function apiFacts() {
  const membersOf = (name: string, value: unknown) =>
    typeof value === "object" && !name.endsWith("Spec") ? Object.keys(value!).filter((key) => /^\D/.test(key)) : [];
  return Object.entries(api).flatMap(([name, value]) => [
    `export ${name}`,
    ...membersOf(name, value).map((member) => `export ${name}.${member}`),
  ]);
}

function editorFacts() {
  const { commands, configuration, debuggers } = contributes;
  return [
    ...commands.map(({ command }) => `command ${command}`),
    ...Object.keys(configuration.properties).map((name) => `setting ${name}`),
    ...Object.keys(debuggers[0].configurationAttributes.launch.properties).map((name) => `launch ${name}`),
  ];
}

function statFacts(owner: string, stats: StatSpecs): string[] {
  return Object.entries(stats).flatMap(([name, { members, unit }]) =>
    members ? statFacts(`${owner}.${name}`, members) : `stat ${owner}.${name} ${unit}`,
  );
}

function typeFacts({ name: type, params, ports, stats }: ComponentSpec) {
  return [
    `type ${type}`,
    ...Object.entries(params).flatMap(([name, { kind, list, default: value, sameAs, choices = [] }]) => [
      `param ${type}.${name} ${kind}${list ? "[]" : ""} = ${sameAs ?? JSON.stringify(value) ?? "unset"}`,
      ...choices.map((choice) => `param ${type}.${name} takes ${choice}`),
    ]),
    ...Object.entries(ports).map(([name, { role, vector }]) => `port ${type}.${name} ${role}${vector ? "[]" : ""}`),
    ...statFacts(type, stats),
  ];
}

function presetFacts() {
  return [...builtIns.presets.values()].flatMap(({ name, spec, values }) => [
    `preset ${name} of ${spec.name}`,
    ...Object.entries(values).map(([param, value]) => `preset ${name}.${param} = ${JSON.stringify(value)}`),
  ]);
}

/** One line for each fact, so that an addition changes no other line. */
export function currentSurface(): string[] {
  return [
    ...commandLineFacts(),
    ...apiFacts(),
    ...editorFacts(),
    ...[...builtIns.specs.values()].filter(({ abstract }) => !abstract).flatMap(typeFacts),
    ...presetFacts(),
    ...[...checksPage().matchAll(/^\| `([\w-]+)`/gm)].map(([, code]) => `check ${code}`),
  ];
}

export function promisedSurface(): string[] {
  return readFileSync(FILE, "utf8").trim().split(/\r?\n/);
}

if (require.main === module) {
  const facts = new Set([...(existsSync(FILE) ? promisedSurface() : []), ...currentSurface()]);
  writeFileSync(FILE, `${[...facts].sort().join("\n")}\n`);
}
