import { cString } from "../process/guest-memory";
import { int, long, succeed } from "./call";
import type { Call, CallTable, Handler } from "./call";
import { DESCRIPTOR_LIMIT, GUEST_FOLDER, isDevice, orFail } from "./descriptors";
import type { OpenFile } from "./descriptors";
import { CallFailure, Errno } from "./errno";
import { deadline, EPOCH_SECONDS } from "./time-calls";

const CURRENT_FOLDER = -100;
/** The most that one read or write moves. Callers of both must be ready for a part. */
const TRANSFER_LIMIT = 2 ** 28;
const BLOCK_SIZE = 8192;
const VECTOR_LIMIT = 1024;
const READABLE_OR_WRITABLE = 5;
const NOT_OPEN = 0x20;
const REMOVE_FOLDER = 0x200;
const UNLOCKED = 2;
const GET_TERMINAL_SETTINGS = 0x5401n;
const TERMINAL_SETTINGS_BYTES = 36;

const enum Open {
  AccessMode = 3,
  WriteOnly = 1,
  ReadWrite = 2,
  Create = 0x40,
  Exclusive = 0x80,
  Truncate = 0x200,
  Append = 0x400,
  Folder = 0x10000,
}

const enum Mode {
  Pipe = 0o010600,
  Device = 0o020666,
  Folder = 0o040755,
  File = 0o100644,
}

const enum Control {
  Duplicate = 0,
  GetFlags = 3,
  SetFlags = 4,
  GetLock = 5,
  GetOpenFileLock = 36,
  DuplicateCloseOnExec = 1030,
}

const fileOf = ({ process }: Call, descriptor: bigint): OpenFile => process.descriptors.get(int(descriptor));
const isStream = ({ kind }: OpenFile): boolean => kind.startsWith("std");
const isTerminal = ({ process }: Call, { kind }: OpenFile): boolean => kind === "stdout" && process.params.terminal;

function pathAt(call: Call, folder: bigint, name: bigint): string {
  const { descriptors } = call.process;
  const text = call.memory.readPath(name);
  const isFromCurrent = int(folder) === CURRENT_FOLDER || text.startsWith("/");
  return descriptors.resolve(isFromCurrent ? descriptors.currentFolder : fileOf(call, folder).path, text);
}

const open: Handler = (call, folder, name, flagBits) => {
  const { descriptors } = call.process;
  const flags = int(flagBits);
  const path = pathAt(call, folder, name);
  if (flags & Open.Folder && !descriptors.status(path).isFolder) return Errno.ENOTDIR;
  const file = descriptors.open(path, {
    read: (flags & Open.AccessMode) !== Open.WriteOnly,
    write: (flags & Open.AccessMode) !== 0,
    create: (flags & Open.Create) !== 0,
    exclusive: (flags & Open.Exclusive) !== 0,
    truncate: (flags & Open.Truncate) !== 0,
    append: (flags & Open.Append) !== 0,
  });
  return descriptors.add(file);
};

/** Moves bytes between a buffer and a position in a file, and returns how many. */
type Transfer = (call: Call, file: OpenFile, position: number, buffer: bigint, size: number) => number;

const read: Transfer = ({ process, memory }, file, position, buffer, size) => {
  const bytes = process.descriptors.read(file, position, Math.min(size, TRANSFER_LIMIT));
  memory.write(buffer, bytes);
  return bytes.length;
};

const write: Transfer = ({ process, memory }, file, position, buffer, size) =>
  process.descriptors.write(file, position, memory.read(buffer, Math.min(size, TRANSFER_LIMIT)));

function inSequence(transfer: Transfer): Handler {
  return (call, descriptor, buffer, size) => {
    const file = fileOf(call, descriptor);
    if (file.appends && transfer === write) file.position = call.process.descriptors.sizeOf(file);
    const count = transfer(call, file, file.position, buffer, Number(size));
    file.position += count;
    return count;
  };
}

function atPosition(transfer: Transfer): Handler {
  return (call, descriptor, buffer, size, position) => {
    const file = fileOf(call, descriptor);
    if (isStream(file)) return Errno.ESPIPE;
    return long(position) < 0 ? Errno.EINVAL : transfer(call, file, long(position), buffer, Number(size));
  };
}

function gathered(transfer: Transfer): Handler {
  const single = inSequence(transfer);
  return (call, descriptor, vectors, count) => {
    if (count > VECTOR_LIMIT) return Errno.EINVAL;
    const fields = call.memory.readLongs(vectors, 2 * Number(count));
    let total = 0;
    for (let index = 0; index < fields.length; index += 2) {
      if (fields[index + 1] < 0n) return Errno.EINVAL;
      const moved = Number(single(call, descriptor, fields[index], fields[index + 1]));
      total += moved;
      if (moved < fields[index + 1]) break;
    }
    return total;
  };
}

const seek: Handler = (call, descriptor, offset, whence) => {
  const file = fileOf(call, descriptor);
  if (isStream(file)) return Errno.ESPIPE;
  const position = [0, file.position, call.process.descriptors.sizeOf(file)][int(whence)] + long(offset);
  return position >= 0 ? (file.position = position) : Errno.EINVAL;
};

/** Programs tell files apart by inode, so each path gets its own. */
function inodeOf(path: string): number {
  return [...path].reduce((hash, letter) => Math.imul(hash, 31) + letter.charCodeAt(0), 7) >>> 0 || 1;
}

function writeStatus({ memory, process }: Call, buffer: bigint, path: string, mode: Mode, size: number): number {
  const pair = (low: number, high: number): bigint => BigInt(low) | (BigInt(high) << 32n);
  const pseudoTerminal = 136 << 8;
  memory.writeLongs(buffer, [
    ...[1, inodeOf(path), pair(mode, 1), pair(process.params.uid, process.params.gid)],
    ...[path === "/dev/stdout" ? pseudoTerminal : 0, 0, size, BLOCK_SIZE, Math.ceil(size / 512)],
    ...[EPOCH_SECONDS, 0, EPOCH_SECONDS, 0, EPOCH_SECONDS, 0, 0],
  ]);
  return 0;
}

const statusOfOpenFile: Handler = (call, descriptor, buffer) => {
  const file = fileOf(call, descriptor);
  const special = isStream(file) && !isTerminal(call, file) ? Mode.Pipe : Mode.Device;
  const mode = file.kind === "file" ? Mode.File : file.kind === "folder" ? Mode.Folder : special;
  return writeStatus(call, buffer, file.path, mode, call.process.descriptors.sizeOf(file));
};

const statusAt: Handler = (call, folder, name, buffer) => {
  if (call.memory.readPath(name) === "" && int(folder) !== CURRENT_FOLDER) {
    const file = fileOf(call, folder);
    // gem5 fails here, and the instructions that glibc then takes to set up its buffer are in every result.
    if (file.kind === "stdout" && !isTerminal(call, file)) return Errno.ENOENT;
    return statusOfOpenFile(call, folder, buffer);
  }
  const path = pathAt(call, folder, name);
  const status = call.process.descriptors.status(path);
  const mode = status.isFolder ? Mode.Folder : isDevice(path) ? Mode.Device : Mode.File;
  return writeStatus(call, buffer, path, mode, status.size);
};

const listFolder: Handler = (call, descriptor, buffer, room) => {
  const file = fileOf(call, descriptor);
  if (file.kind !== "folder") return Errno.ENOTDIR;
  const listed = orFail(call.process.descriptors.ask("list", (files) => files.list(file.path)));
  const entries: typeof listed = [[".", true], ["..", true], ...listed];
  let used = 0;
  for (; file.position < entries.length; file.position++) {
    const [name, isFolder] = entries[file.position];
    const nameAt = 19;
    const bytes = cString(name);
    const record = new Uint8Array((nameAt + bytes.length + 7) & ~7);
    if (used + record.length > room) return used > 0 ? used : Errno.EINVAL;
    const fields = new DataView(record.buffer);
    fields.setUint32(0, inodeOf(call.process.descriptors.resolve(file.path, name)), true);
    fields.setUint32(8, file.position + 1, true);
    fields.setUint16(16, record.length, true);
    fields.setUint8(18, (isFolder ? Mode.Folder : Mode.File) >> 12);
    record.set(bytes, nameAt);
    call.memory.write(buffer + BigInt(used), record);
    used += record.length;
  }
  return used;
};

const control: Handler = (call, descriptor, command, argument) => {
  const file = fileOf(call, descriptor);
  switch (int(command)) {
    case Control.Duplicate:
    case Control.DuplicateCloseOnExec:
      if (int(argument) < 0 || int(argument) >= DESCRIPTOR_LIMIT) return Errno.EINVAL;
      return call.process.descriptors.add(file, int(argument));
    case Control.GetLock:
    case Control.GetOpenFileLock:
      // Every lock is granted, so none is ever in the way.
      call.memory.write(argument, Uint8Array.of(UNLOCKED, 0));
      return 0;
    case Control.GetFlags:
      return (file.writable ? (file.readable ? Open.ReadWrite : Open.WriteOnly) : 0) | (file.appends ? Open.Append : 0);
    case Control.SetFlags:
      file.appends = (int(argument) & Open.Append) !== 0;
      return 0;
    default:
      return 0;
  }
};

const duplicateTo: Handler = (call, descriptor, targetBits) => {
  const { descriptors } = call.process;
  const file = fileOf(call, descriptor);
  const target = int(targetBits);
  if (target === int(descriptor)) return Errno.EINVAL;
  if (target < 0 || target >= DESCRIPTOR_LIMIT) return Errno.EBADF;
  if (descriptors.table[target]) descriptors.close(target);
  return descriptors.add(file, target);
};

function changeFolder({ process: { descriptors } }: Call, path: string): number {
  if (!descriptors.status(path).isFolder) return Errno.ENOTDIR;
  descriptors.currentFolder = path;
  return 0;
}

const currentFolder: Handler = ({ process, memory }, buffer, room) => {
  const folder = process.descriptors.currentFolder;
  const bytes = cString(folder === "." ? GUEST_FOLDER : folder.startsWith("/") ? folder : `${GUEST_FOLDER}/${folder}`);
  if (bytes.length > room) return Errno.ERANGE;
  memory.write(buffer, bytes);
  return bytes.length;
};

/** Links are followed on the host, so the program sees none but its own name. */
const readLink: Handler = (call, folder, name, buffer, room) => {
  const path = pathAt(call, folder, name);
  if (path !== "/proc/self/exe") {
    if (path !== "/") call.process.descriptors.status(path);
    throw new CallFailure(Errno.EINVAL);
  }
  const program = call.process.image.file.split(/[/\\]/).at(-1);
  const bytes = new TextEncoder().encode(`${GUEST_FOLDER}/${program}`).subarray(0, Number(room));
  call.memory.write(buffer, bytes);
  return bytes.length;
};

const makeFolder: Handler = (call, folder, name) => {
  const { descriptors } = call.process;
  const path = pathAt(call, folder, name);
  const result = descriptors.ask("makeFolder", (files) => files.makeFolder(path));
  return descriptors.checked(result, path, true);
};

/** Both `unlink` and `rmdir`, neither of which may do the other's work. */
const remove: Handler = (call, folder, name, flags) => {
  const { descriptors } = call.process;
  if (int(flags) & ~REMOVE_FOLDER) return Errno.EINVAL;
  const path = pathAt(call, folder, name);
  const result = descriptors.ask("remove", (files) => {
    const status = files.status(path);
    if (typeof status === "number" || status.isFolder === (int(flags) === REMOVE_FOLDER)) return files.remove(path);
    return status.isFolder ? Errno.EISDIR : Errno.ENOTDIR;
  });
  if (result === 0) descriptors.noteMove(path);
  return descriptors.checked(result, path, true);
};

const rename: Handler = (call, fromFolder, fromName, toFolder, toName, flags) => {
  // Ignoring RENAME_NOREPLACE or RENAME_EXCHANGE would lose a file. This is Linux's answer where it lacks them.
  if (int(flags) !== 0) return Errno.EINVAL;
  const { descriptors } = call.process;
  const [from, to] = [pathAt(call, fromFolder, fromName), pathAt(call, toFolder, toName)];
  const result = descriptors.ask("rename", (files) => files.rename(from, to));
  if (result === 0) descriptors.noteMove(from, to);
  return descriptors.checked(result, `${from} or ${to}`, true);
};

const truncate: Handler = (call, descriptor, size) => {
  const file = fileOf(call, descriptor);
  if (file.kind !== "file" || !file.writable || long(size) < 0) return Errno.EINVAL;
  return call.process.descriptors.ask("truncate", (files) => files.truncate(file.handle, long(size)));
};

const deviceControl: Handler = (call, descriptor, request, buffer) => {
  if (!isTerminal(call, fileOf(call, descriptor)) || request !== GET_TERMINAL_SETTINGS) return Errno.ENOTTY;
  call.memory.write(buffer, new Uint8Array(TERMINAL_SETTINGS_BYTES));
  return 0;
};

const access: Handler = (call, folder, name) => {
  call.process.descriptors.status(pathAt(call, folder, name));
  return 0;
};

const close: Handler = ({ process }, descriptor) => {
  process.descriptors.close(int(descriptor));
  return 0;
};

/** A call that has nothing to do here but check its descriptor. */
const succeedIfOpen: Handler = (call, descriptor) => {
  fileOf(call, descriptor);
  return 0;
};

/** Whatever a program can open is always ready, so it waits only if it asks for nothing of the kind. */
const poll: Handler = (call, list, count, timeout) => {
  const { memory, process, thread } = call;
  if (count > DESCRIPTOR_LIMIT) return Errno.EINVAL;
  const until = deadline(call, timeout, false);
  const bytes = memory.read(list, 8 * Number(count));
  // Each entry is a descriptor, the events wanted, and those that have happened.
  const fields = new DataView(bytes.buffer);
  let ready = 0;
  for (let at = 0; at < bytes.length; at += 8) {
    const [descriptor, wanted] = [fields.getInt32(at, true), fields.getInt16(at + 4, true)];
    const events =
      descriptor < 0 ? 0 : process.descriptors.table[descriptor] ? wanted & READABLE_OR_WRITABLE : NOT_OPEN;
    fields.setInt16(at + 6, events, true);
    if (events !== 0) ready++;
  }
  memory.write(list, bytes);
  if (ready === 0 && until > process.events.now) thread.sleep(until, 0);
  return ready;
};

export const FILE_CALLS: CallTable = {
  17: currentFolder,
  23: (call, descriptor) => call.process.descriptors.add(fileOf(call, descriptor)), // dup
  24: duplicateTo,
  25: control,
  29: deviceControl,
  32: succeedIfOpen, // flock
  34: makeFolder,
  35: remove,
  36: () => Errno.EPERM, // symlinkat
  37: () => Errno.EPERM, // linkat
  46: truncate,
  48: access,
  49: (call, name) => changeFolder(call, pathAt(call, BigInt(CURRENT_FOLDER), name)),
  50: (call, descriptor) => changeFolder(call, fileOf(call, descriptor).path),
  52: succeedIfOpen, // fchmod
  53: access, // fchmodat
  56: open,
  57: close,
  61: listFolder,
  62: seek,
  63: inSequence(read),
  64: inSequence(write),
  65: gathered(read),
  66: gathered(write),
  67: atPosition(read),
  68: atPosition(write),
  73: poll,
  78: readLink,
  79: statusAt,
  80: statusOfOpenFile,
  81: succeed, // sync
  82: succeedIfOpen, // fsync
  83: succeedIfOpen, // fdatasync
  88: succeed, // utimensat
  166: () => 0o022, // umask
  223: succeedIfOpen, // fadvise64
  276: rename,
  439: access,
};
