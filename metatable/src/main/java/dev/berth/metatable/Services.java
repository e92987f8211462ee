package dev.berth.metatable;

import dev.berth.journal.Journals;
import dev.berth.prt.data.PackWriter;
import dev.berth.prt.format.Incarnation;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.runtime.Strand;

/** What metatables need from the rest of their node. */
public record Services(
    Strand strand,
    Incarnation incarnation,
    Journals journals,
    Tables tables,
    PackWriter packs,
    Upkeep upkeep) {
  Scheduler scheduler() {
    return strand.scheduler();
  }
}
