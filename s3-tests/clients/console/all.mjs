// The console's tests. ConsoleTest starts the servers, and runs this with node.
// They run in this order in one tab, and some look at what earlier ones have left.
import "./arithmetic.mjs";
import "./files.mjs";
import "./uploads.mjs";
import "./views.mjs";
import "./safety.mjs";
