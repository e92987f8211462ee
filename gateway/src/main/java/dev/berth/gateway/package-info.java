/**
 * One HTTP port onto a volume. A request goes from {@link dev.berth.gateway.Dispatcher} to the
 * {@code s3} or {@code fs} package, and from there to the client's file system.
 */
@NullMarked
package dev.berth.gateway;

import org.jspecify.annotations.NullMarked;
