import * as vscode from "vscode";
import { PICTURE_EVENT } from "../../../server/src/protocol/debug";
import type { Picture } from "../../../server/src/protocol/debug";
import type { Feature } from "../services";
import { DEBUG_TYPE } from "./launch";

/** Shows a paused run on the topology, which opens at a session's first stop. */
export const debugPicture: Feature = ({ panel }) => {
  const introduced = new Set<string>();
  let shownSession: string | undefined;

  function show({ id }: vscode.DebugSession, picture: Picture | null): void {
    if (picture === null && id !== shownSession) return;
    shownSession = id;
    panel.setPicture(picture);
    if (picture === null || introduced.has(id)) return;
    introduced.add(id);
    if (panel.subject.file !== picture.file) panel.setSubject({ file: picture.file });
    panel.show({ view: "topology" });
  }

  return [
    vscode.debug.onDidReceiveDebugSessionCustomEvent(({ session, event, body }) => {
      if (session.type === DEBUG_TYPE && event === PICTURE_EVENT) show(session, body.picture);
    }),
    vscode.debug.onDidTerminateDebugSession((session) => {
      introduced.delete(session.id);
      show(session, null);
    }),
  ];
};
