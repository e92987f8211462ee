/** {@code berth snapshot} and {@code berth job}. */
@NullMarked
package dev.berth.cli.snapshot;

import org.jspecify.annotations.NullMarked;
