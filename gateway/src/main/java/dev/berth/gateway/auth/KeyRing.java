package dev.berth.gateway.auth;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.Credentials;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.FileId;
import dev.berth.client.Name;
import dev.berth.client.Stat;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.client.serving.ServedVolume;
import dev.berth.gateway.http.Hidden;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The access keys that a volume keeps, besides the root key. Thread-safe.
 *
 * <p>Each is an empty directory, with labels, in a hidden one. Nodes cache both the way to a
 * directory and its labels until its leader recalls them. So checking a key seldom asks anyone,
 * nothing polls, and a change holds on every node, and is durable, when its method returns.
 */
public final class KeyRing {
  /** A key, and whom it stands for. */
  public record Entry(AccessKey key, User user) {}

  static final Name DIRECTORY = Name.of("access-keys");
  static final String ID = "key.id";
  static final String SECRET = "key.secret";

  private static final int MAX_KEYS = 10_000;
  private static final String PREFIX = "key.";
  private static final String USER = "key.user";
  private static final String EMAIL = "key.email";
  private static final String IDS = "key.ids";
  private static final String CREATES_BUCKETS = "key.creates-buckets";

  private final ServedVolume volume;
  private volatile @Nullable FileId directory;

  /** The keys are the live tree's, whichever tree the volume shows. */
  public KeyRing(ServedVolume volume) {
    this.volume = volume.live();
  }

  /** Fails with EEXIST if the id is taken, or if the e-mail address is another user's. */
  public void add(AccessKey key, User user) {
    if (user.isRoot() || user.isAnonymous()) {
      throw new BerthException(Errno.EINVAL, "the name '" + user.name() + "' is reserved");
    }
    ServedFileSystem files = view();
    if (files.stat(directory()).size() >= MAX_KEYS) {
      throw new BerthException(Errno.ENOSPC, "a volume has at most " + MAX_KEYS + " keys");
    }
    if (user.email().flatMap(this::nameOf).filter(name -> !name.equals(user.name())).isPresent()) {
      throw new BerthException(Errno.EEXIST, "another user has this e-mail address");
    }
    if (files.lookup(directory(), fileOf(key.id())).isPresent()
        || RootKey.find(volume).filter(root -> root.id().equals(key.id())).isPresent()) {
      throw new BerthException(Errno.EEXIST, "the access key " + key.id() + " exists already");
    }
    files.mkdir(directory(), fileOf(key.id()), encode(key, user));
    files.sync();
  }

  /** Fails with ENOENT if there is no such key. */
  public void revoke(String id) {
    ServedFileSystem files = view();
    FileId key =
        locate(files, id)
            .orElseThrow(() -> new BerthException(Errno.ENOENT, "there is no access key " + id));
    // A node with relaxed lookups may remember the way here, but never old labels.
    files.setAttributes(key, Attributes.NONE.withLabel(SECRET, ""));
    files.rmdir(directory(), fileOf(id));
    files.sync();
  }

  /** Returns the keys in the order of their ids. */
  public List<Entry> list() {
    List<Entry> all = new ArrayList<>();
    for (DirectoryEntry entry : directoryToRead().map(view()::entries).orElse(List.of())) {
      decode(entry.stat()).ifPresent(all::add);
    }
    return all;
  }

  /** Returns the names that can be given a grant. */
  public Set<String> names() {
    return Stream.concat(list().stream().map(Entry::user), Stream.of(User.ROOT, User.ANONYMOUS))
        .map(User::name)
        .collect(Collectors.toSet());
  }

  /** Returns the name of the user who has an e-mail address. */
  public Optional<String> nameOf(String email) {
    return list().stream()
        .map(Entry::user)
        .filter(user -> user.email().filter(email::equalsIgnoreCase).isPresent())
        .map(User::name)
        .findFirst();
  }

  public Optional<Entry> find(String id) {
    ServedFileSystem files = view();
    try {
      return locate(files, id).map(files::settings).flatMap(KeyRing::decode);
    } catch (BerthException e) {
      if (e.errno() == Errno.ESTALE || e.errno() == Errno.ENOENT) {
        return Optional.empty();
      }
      throw e;
    }
  }

  private Optional<FileId> locate(ServedFileSystem files, String id) {
    return directoryToRead()
        .filter(any -> AccessKey.isId(id))
        .flatMap(keys -> files.subdirectory(keys, fileOf(id)));
  }

  private ServedFileSystem view() {
    return volume.fileSystem(Credentials.ROOT);
  }

  private Optional<FileId> directoryToRead() {
    return Hidden.unlessMissing(this::directory);
  }

  private FileId directory() {
    FileId known = directory;
    if (known == null) {
      ServedFileSystem files = view();
      known = files.hiddenDirectory(DIRECTORY);
      files.sync();
      directory = known;
    }
    return known;
  }

  private static Name fileOf(String id) {
    return Name.of(PREFIX + id);
  }

  private static Attributes encode(AccessKey key, User user) {
    return Attributes.NONE
        .withMode(0700)
        .withLabel(ID, key.id())
        .withLabel(SECRET, key.secret())
        .withLabel(USER, user.name())
        .withLabel(EMAIL, user.email().orElse(""))
        .withLabel(CREATES_BUCKETS, Boolean.toString(user.createsBuckets()))
        .withLabel(IDS, user.posix().map(Ids::format).orElse(""));
  }

  private static Optional<Entry> decode(Stat stored) {
    UnaryOperator<String> label = name -> stored.labels().getOrDefault(name, "");
    if (!stored.isDirectory() || label.apply(SECRET).isEmpty()) {
      return Optional.empty();
    }
    User user =
        new User(
            label.apply(USER),
            Optional.ofNullable(stored.labels().get(EMAIL)),
            Optional.ofNullable(stored.labels().get(IDS)).map(Ids::parse),
            Boolean.parseBoolean(label.apply(CREATES_BUCKETS)));
    return Optional.of(new Entry(new AccessKey(label.apply(ID), label.apply(SECRET)), user));
  }
}
