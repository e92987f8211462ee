// The console starts here. The key is held by the client alone, in memory, until the page is left.
import { showShell } from "./shell.js";
import { signIn } from "./sign-in.js";

showShell(await signIn());
