/**
 * The public API's implementation. {@link dev.berth.client.node.Opener} wires a node together. The
 * rest runs on users' threads: it turns calls into requests, waits for them, and moves file data.
 */
@NullMarked
package dev.berth.client.node;

import org.jspecify.annotations.NullMarked;
