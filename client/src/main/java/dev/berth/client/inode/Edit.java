package dev.berth.client.inode;

import dev.berth.prt.data.Extent;
import dev.berth.prt.data.ExtentList;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * A change to a regular file's bytes.
 *
 * @param writes data to lay over the file, in order
 * @param size the size to give it afterwards, if any
 * @param time when the last of the writes was made, which may be before they reach the leader
 * @param unprivileged whether anyone but the superuser had a part in it
 */
public record Edit(List<Extent> writes, Optional<Long> size, Instant time, boolean unprivileged) {
  /** Returns the inode with this edit, and with a version that no content has had before. */
  public Inode applyTo(Inode inode, long version) {
    Body.Regular old = inode.regular();
    ExtentList written = old.content().overwrite(writes);
    Inode changed =
        inode
            .withBody(new Body.Regular(size.map(written::resize).orElse(written), version))
            .withTimes(inode.times().with(time, time))
            .withNotes(inode.notes().withoutContentLabels());
    return unprivileged ? Xattrs.withoutPrivileges(changed) : changed;
  }
}
