/**
 * The checker. A {@code Check} is rounds of one cut each, and a round is an {@code Inspection} of
 * each tree. Repairs are decided at the cut, and take effect only if their rows are still the same.
 */
@NullMarked
package dev.berth.maintenance.fsck;

import org.jspecify.annotations.NullMarked;
