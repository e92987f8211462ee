/**
 * The file API under {@code /_fs}: the tree by paths, with POSIX's rules and errors, as JSON over
 * HTTP. {@link dev.berth.gateway.fs.FileRoute} lists the operations.
 */
@NullMarked
package dev.berth.gateway.fs;

import org.jspecify.annotations.NullMarked;
