// First, so that each view's own styles come after the shared ones.
import "./shell/base.css";
import "./shell/shell.css";
import "./widgets/parts.css";
import { host } from "./host";
import { createShell } from "./shell/shell";
import { Store } from "./shell/store";
import { VIEWS } from "./views";

document.body.append(createShell(new Store(), VIEWS));
void host.request("editor/ready", null);
