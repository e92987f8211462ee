package dev.berth.client.node;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.Content;
import dev.berth.client.Expect;
import dev.berth.client.Stat;
import dev.berth.client.inode.Changes;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.InodeId;
import dev.berth.client.inode.OldVersion;
import dev.berth.client.inode.Permissions;
import dev.berth.client.inode.Standing;
import dev.berth.client.protocol.KeyRef;
import dev.berth.client.protocol.Place;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.client.serving.KeySpace;
import dev.berth.client.serving.Retention;
import dev.berth.prt.data.ExtentList;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;

/** Follows keys through cached lookups as far as it can, and leaves the rest to their leaders. */
record NodeKeySpace(Stats stats, InodeId root, Versioning versioning) implements KeySpace {
  static Item item(Bytes key, Stat stat, boolean latest) {
    return item(key, stat, ((NodeStat) stat).inode().standing().version(), latest);
  }

  static Item item(Bytes key, Stat stat, long version, boolean latest) {
    Standing standing = ((NodeStat) stat).inode().standing();
    return new Item(
        key, stat, version, latest, standing.is(Standing.DELETE_MARKER), standing.retention());
  }

  @Override
  public Optional<Item> find(Bytes key) {
    return key.isEmpty()
        ? Optional.empty()
        : following(key, this::current).map(stat -> item(key, stat, true));
  }

  private Optional<Stat> current(KeyRef ref) {
    Bytes last = ref.key().slice(ref.offset(), ref.key().length());
    if (last.split('/').size() > 1) {
      return Optional.empty();
    }
    Optional<Entry> file = session().lookupKey(ref.reached(), last);
    if (file.isEmpty() && !last.isEmpty()) {
      return Optional.empty();
    }
    Stat stat =
        stats
            .ofEntry(file.orElse(new Entry.Subdirectory(ref.reached())), ref.reached(), last)
            .orElseThrow(() -> new BerthException(Errno.ESTALE, "it has just been removed"));
    return Optional.of(stat).filter(found -> file.isPresent() || found.size() == 0);
  }

  @Override
  public Optional<Item> findLatest(Bytes key) {
    Optional<Item> current = find(key);
    if (current.isEmpty() && versioning != Versioning.OFF) {
      // A put or the removal of a marker may come between the two looks, and then neither finds it.
      Optional<Item> newest =
          old(key, Optional.empty()).map(old -> item(key, stats.of(old.inode()), true));
      return find(key).or(() -> newest.filter(Item::deleteMarker));
    }
    return current;
  }

  @Override
  public Optional<Item> find(Bytes key, long version) {
    Supplier<Optional<Item>> latest =
        () -> findLatest(key).filter(item -> item.version() == version);
    // It may become current again between the first two looks.
    return latest
        .get()
        .or(
            () ->
                old(key, Optional.of(version))
                    .map(old -> item(key, stats.of(old.inode()), version, false)))
        .or(latest);
  }

  @Override
  public Page list(Query query) {
    KeyPager pager = new KeyPager(query);
    KeyCursor cursor = currentKeys(pager);
    cursor.seek(pager.start());
    return pager.fill(cursor);
  }

  @Override
  public Page listVersions(Query query, Optional<Long> afterVersion) {
    KeyPager pager = new KeyPager(query);
    AllVersions cursor = new AllVersions(stats, root, currentKeys(pager), this::mayList);
    Bytes after = query.after();
    if (afterVersion.isEmpty()
        || !after.startsWith(query.prefix())
        || pager.commonPrefix(after).isPresent()) {
      cursor.seek(pager.start());
    } else {
      resume(cursor, after, afterVersion.get());
    }
    return pager.fill(cursor);
  }

  /** The version that a page ended with may have been deleted, and an older one be current now. */
  private void resume(AllVersions cursor, Bytes key, long after) {
    Optional<Long> current = find(key).map(Item::version);
    Optional<Long> number =
        current.equals(Optional.of(after))
            ? Optional.of(Long.MAX_VALUE)
            : old(key, Optional.of(after)).map(OldVersion::number);
    if (number.isPresent()) {
      cursor.resume(key, current, number.get());
    } else if (after == NULL_VERSION || current.filter(version -> version < after).isPresent()) {
      cursor.seek(key);
    } else {
      cursor.resume(key, current, after);
    }
  }

  /** Older versions are listed only to a caller who could list the key's directory. */
  private boolean mayList(Bytes key) {
    try {
      if (!session().caller().isRoot()) {
        Permissions.require(
            session().caller(),
            following(key, ref -> session().settings(ref.reached())),
            Permissions.READ | Permissions.SEARCH);
      }
      return true;
    } catch (BerthException e) {
      if (e.errno() != Errno.EACCES) {
        throw e;
      }
      return false;
    }
  }

  @Override
  public Item put(
      Bytes key, Content content, Attributes attributes, Retention retention, Expect expect) {
    checkNew(key);
    Expect settled = stats.settled(expect);
    try (Sharing sharing = Sharing.begin(stats.node())) {
      ExtentList extents = sharing.of(content);
      Changes changes = Changes.of(attributes);
      Reply.Located put =
          following(
              key,
              ref ->
                  session()
                      .call(
                          sharing.hold(),
                          new Request.PutKey(ref, extents, changes, retention, settled)));
      return item(key, stats.of(put.inode()), true);
    }
  }

  @Override
  public Optional<Item> delete(Bytes key, Expect expect) {
    if (versioning != Versioning.OFF && find(key).isEmpty()) {
      checkNew(key);
    }
    Expect settled = stats.settled(expect);
    return change(key, ref -> new Request.DeleteKey(ref, settled))
        .inode()
        .map(marker -> item(key, stats.of(marker), true));
  }

  @Override
  public Optional<Item> deleteVersion(Bytes key, long version, boolean override) {
    return change(key, ref -> new Request.DeleteVersion(ref, version, override))
        .inode()
        .map(gone -> item(key, stats.of(gone), false));
  }

  @Override
  public Item retain(Bytes key, long version, Retention seen, Retention wanted, boolean override) {
    Stat stat =
        stats.of(
            change(key, ref -> new Request.Retain(ref, version, seen, wanted, override)).inode());
    return item(
        key, stat, find(key).map(current -> current.stat().id()).equals(Optional.of(stat.id())));
  }

  private static void checkNew(Bytes key) {
    if (key.length() > MAX_KEY_BYTES) {
      throw new BerthException(
          Errno.ENAMETOOLONG,
          "the key has " + key.length() + " bytes; the limit is " + MAX_KEY_BYTES);
    }
    if (key.isEmpty() || key.asUtf8().isEmpty()) {
      throw new BerthException(Errno.EINVAL, "a key must be UTF-8, and cannot be empty");
    }
  }

  private <R extends Reply> R change(Bytes key, Function<KeyRef, Request<R>> request) {
    if (key.isEmpty()) {
      throw new BerthException(Errno.EINVAL, "a key cannot be empty");
    }
    return following(key, ref -> session().call(request.apply(ref)));
  }

  /** Follows a key again whenever a directory on its way turns out to have been removed. */
  private <T> T following(Bytes key, Function<KeyRef, T> action) {
    while (true) {
      try {
        return action.apply(follow(key));
      } catch (BerthException e) {
        if (e.errno() != Errno.ESTALE) {
          throw e;
        }
        session().forgetLookups();
        session().call(new Request.GetInode(Place.home(root)));
      }
    }
  }

  private KeyRef follow(Bytes key) {
    InodeId reached = root;
    int offset = 0;
    for (int end = 0; end < key.length(); end++) {
      if (key.at(end) == '/') {
        Optional<Entry> next = session().lookupKey(reached, key.slice(offset, end + 1));
        if (next.isEmpty()) {
          break;
        }
        reached = next.get().id();
        offset = end + 1;
      }
    }
    return new KeyRef(root, versioning, key, reached, offset);
  }

  /** Starts at the deepest directory that the prefix names. */
  private KeyCursor currentKeys(KeyPager pager) {
    KeyRef ref = following(pager.query().prefix(), Function.identity());
    boolean exists = ref.key().slice(ref.offset(), ref.key().length()).split('/').size() == 1;
    return new CurrentKeys(
        stats,
        Optional.of(ref.reached()).filter(id -> exists),
        ref.key().slice(0, ref.offset()),
        pager::collapses);
  }

  private Optional<OldVersion> old(Bytes key, Optional<Long> version) {
    if (versioning == Versioning.OFF) {
      return Optional.empty();
    }
    return session()
        .call(new Request.FindVersion(Place.home(root), key, version))
        .versions()
        .stream()
        .findFirst();
  }

  private Session session() {
    return stats.session();
  }
}
