/**
 * Applies a job's changes to another tree, as BatchFS does: three-way by path, between the job's
 * input, the job, and the target as it is now. A merge keeps no state but labels on what it makes.
 */
@NullMarked
package dev.berth.maintenance.merge;

import org.jspecify.annotations.NullMarked;
