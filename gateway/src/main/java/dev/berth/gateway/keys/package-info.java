/**
 * The tree as buckets and keys. Everything about how a key becomes a path is here, and nothing
 * about HTTP. Symbolic links are never followed.
 *
 * <p>Failures are the file system's, with two more meanings: ESTALE for a bucket that has been
 * removed, and EBUSY for a change that lost too many races.
 */
@NullMarked
package dev.berth.gateway.keys;

import org.jspecify.annotations.NullMarked;
