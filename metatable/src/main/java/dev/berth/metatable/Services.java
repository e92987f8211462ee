package dev.berth.metatable;

import dev.berth.Bytes;
import dev.berth.journal.Journals;
import dev.berth.prt.data.PackWriter;
import dev.berth.prt.format.Incarnation;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.runtime.Strand;
import java.util.function.Function;

/**
 * What metatables need from the rest of their node.
 *
 * @param settler returns a row's value with any file data in it moved to {@code packs}, or the same
 *     value. Data rides in rows only as far as the journal. It is called off the strand.
 */
public record Services(
    Strand strand,
    Incarnation incarnation,
    Journals journals,
    Tables tables,
    PackWriter packs,
    Function<Row, Bytes> settler) {
  Scheduler scheduler() {
    return strand.scheduler();
  }
}
