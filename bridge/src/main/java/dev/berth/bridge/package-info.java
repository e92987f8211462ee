/** The two ways to mount a volume, NFS and FUSE. Both only translate to the client's API. */
@NullMarked
package dev.berth.bridge;

import org.jspecify.annotations.NullMarked;
