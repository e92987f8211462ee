/**
 * Serves the web console's own files. The console is the JavaScript among this package's resources,
 * which starts at {@code main.js}. It is a client like any other, and signs each request with its
 * user's key.
 */
@NullMarked
package dev.berth.gateway.console;

import org.jspecify.annotations.NullMarked;
