// The tests in VS Code share a process, so that the extension is installed once.

import "./starting";
import "./editing";
