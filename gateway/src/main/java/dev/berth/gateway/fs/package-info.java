/**
 * The file API under {@code /_fs}: the tree by paths, with POSIX's rules and errors, as JSON over
 * HTTP. {@link dev.berth.gateway.fs.FileRoutes} lists the operations. Each finds its {@link
 * dev.berth.gateway.fs.Place}, asks its {@link dev.berth.gateway.fs.Zone} whether S3's rules allow
 * the use, and calls the file system as the caller.
 */
@NullMarked
package dev.berth.gateway.fs;

import org.jspecify.annotations.NullMarked;
