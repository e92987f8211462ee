/**
 * Berth's public Java API. Open a {@link dev.berth.client.Volume}, and take a {@link
 * dev.berth.client.FileSystem} from it. {@code docs/java.md} has an example.
 *
 * <p>Every failure is a {@link dev.berth.BerthException}. Only Berth implements the interfaces
 * here, and later releases may add methods to them. The packages below this one are not API.
 */
@NullMarked
package dev.berth.client;

import org.jspecify.annotations.NullMarked;
