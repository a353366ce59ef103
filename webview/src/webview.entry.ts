import "./shell/base.css";
import { host } from "./host";
import { createShell } from "./shell/shell";
import { Store } from "./shell/store";
import { VIEWS } from "./views";

document.body.append(createShell(new Store(), VIEWS));
void host.request("editor/ready", null);
