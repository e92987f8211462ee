/** {@code gc}, {@code fsck}, and the schedule on which servers collect. */
@NullMarked
package dev.berth.cli.upkeep;

import org.jspecify.annotations.NullMarked;
