/** {@code berth mount} under the real kernel and real programs. It needs root and /dev/fuse. */
@NullMarked
package dev.berth.blackbox.mount;

import org.jspecify.annotations.NullMarked;
