/** The names of snapshots and jobs: files in two hidden directories of the live tree. */
@NullMarked
package dev.berth.maintenance.registry;

import org.jspecify.annotations.NullMarked;
