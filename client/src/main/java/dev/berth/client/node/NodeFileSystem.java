package dev.berth.client.node;

import dev.berth.Bytes;
import dev.berth.client.Attributes;
import dev.berth.client.Content;
import dev.berth.client.ContentWriter;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.Expect;
import dev.berth.client.FileEdit;
import dev.berth.client.FileId;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.OpenFile;
import dev.berth.client.Quota;
import dev.berth.client.Stat;
import dev.berth.client.VolumePath;
import dev.berth.client.inode.Body;
import dev.berth.client.inode.BuiltIn;
import dev.berth.client.inode.Changes;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.InodeId;
import dev.berth.client.inode.Permissions;
import dev.berth.client.inode.Spelling;
import dev.berth.client.protocol.Place;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.client.protocol.Spot;
import dev.berth.client.serving.KeySpace;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.prt.data.ExtentList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** Turns each call of the public API into requests. */
final class NodeFileSystem implements ServedFileSystem {
  private final Node node;
  private final Session session;
  private final Stats stats;
  private final ById byId;

  NodeFileSystem(Node node, Session session) {
    this.node = node;
    this.session = session;
    this.stats = new Stats(node, session);
    this.byId = new ById(node, session);
  }

  @Override
  public FileId root() {
    return node.root.toFileId();
  }

  @Override
  public FileId hiddenDirectory(Name purpose) {
    Permissions.requireRoot(session.caller());
    return new PathWalk(session, BuiltIn.HIDDEN)
        .mkdirs(List.of(purpose), Changes.of(Attributes.NONE.withMode(0700)))
        .toFileId();
  }

  @Override
  public Stat resolve(VolumePath path) {
    return resolve(path, true);
  }

  @Override
  public Stat resolveLink(VolumePath path) {
    return resolve(path, false);
  }

  private Stat resolve(VolumePath path, boolean followLast) {
    while (true) {
      PathWalk walk = new PathWalk(session, node.root);
      Entry entry = walk.resolve(path.names(), followLast);
      Optional<Stat> found = stats.ofEntry(entry, walk.directory(), walk.segment());
      if (found.isPresent()) {
        return found.get();
      }
      session.forgetLookups();
    }
  }

  @Override
  public Optional<Stat> lookup(FileId directory, Name name) {
    Spot spot = spot(directory, name);
    while (true) {
      Optional<Entry> entry = session.lookup(spot);
      Optional<Stat> stat =
          entry.flatMap(found -> stats.ofEntry(found, spot.directory(), Spelling.segment(name)));
      if (entry.isEmpty() || stat.isPresent()) {
        return stat;
      }
      session.forgetLookups();
    }
  }

  @Override
  public Optional<FileId> subdirectory(FileId directory, Name name) {
    return session
        .lookup(spot(directory, name))
        .filter(Entry.Subdirectory.class::isInstance)
        .map(entry -> entry.id().toFileId());
  }

  @Override
  public Stat stat(FileId file) {
    return stats.of(byId.get(file));
  }

  @Override
  public Stat settings(FileId directory) {
    return stats.of(session.settings(InodeId.of(directory)));
  }

  @Override
  public KeySpace keys(FileId directory, KeySpace.Versioning versioning) {
    return new NodeKeySpace(stats, InodeId.of(directory), versioning);
  }

  @Override
  public FileId parent(FileId directory) {
    return session.call(new Request.GetParent(Place.home(InodeId.of(directory)))).id().toFileId();
  }

  @Override
  public boolean contains(FileId directory, FileId file) {
    return byId.contains(directory, file);
  }

  @Override
  public List<DirectoryEntry> list(FileId directory, Bytes from, int limit) {
    return new Listings(session, stats, InodeId.of(directory)).byName(from, limit);
  }

  @Override
  public Iterable<DirectoryEntry> entries(FileId directory) {
    return new Listings(session, stats, InodeId.of(directory));
  }

  @Override
  public List<DirectoryEntry> listByCookie(FileId directory, long after, int limit) {
    return new Listings(session, stats, InodeId.of(directory)).byCookie(after, limit);
  }

  @Override
  public Stat mkdir(FileId directory, Name name, Attributes attributes) {
    return change(new Request.Mkdir(spot(directory, name), Changes.of(attributes)));
  }

  @Override
  public Stat mkdirs(VolumePath path, Attributes attributes) {
    return stat(
        new PathWalk(session, node.root).mkdirs(path.names(), Changes.of(attributes)).toFileId());
  }

  @Override
  public ContentWriter newContent(ContentWriter.Urgency urgency) {
    return new NodeContentWriter(node, urgency);
  }

  @Override
  public Stat create(
      FileId directory, Name name, NewFile file, Attributes attributes, Expect expect) {
    Function<Body, Request.Create> request =
        body ->
            new Request.Create(
                spot(directory, name), body, Changes.of(attributes), stats.settled(expect));
    if (!(file instanceof NewFile.Regular regular)) {
      return change(request.apply(body(file)));
    }
    try (Sharing sharing = Sharing.begin(node)) {
      Body body = new Body.Regular(sharing.of(regular.content()), 0);
      return stats.of(session.call(sharing.hold(), request.apply(body)).inode());
    }
  }

  private static Body body(NewFile file) {
    if (file instanceof NewFile.Symlink symlink) {
      return new Body.Symlink(symlink.target());
    }
    return file instanceof NewFile.Special special
        ? new Body.Special(special.type(), special.device())
        : new Body.Regular(ExtentList.EMPTY, 0);
  }

  @Override
  public Stat link(FileId file, FileId directory, Name name, Expect expect) {
    return change(
        new Request.Link(spot(directory, name), byId.settledPlace(file), stats.settled(expect)));
  }

  @Override
  public void unlink(FileId directory, Name name, Expect expect) {
    session.call(new Request.Unlink(spot(directory, name), stats.settled(expect)));
  }

  @Override
  public void rmdir(FileId directory, Name name) {
    session.call(new Request.Rmdir(spot(directory, name)));
  }

  @Override
  public void rename(FileId fromDirectory, Name from, FileId toDirectory, Name to, Expect expect) {
    session.call(
        new Request.Rename(
            spot(fromDirectory, from), spot(toDirectory, to), stats.settled(expect)));
  }

  @Override
  public Stat setAttributes(FileId file, Attributes changes) {
    return stats.of(byId.setAttributes(file, Changes.of(changes)));
  }

  @Override
  public Stat setXattr(FileId file, Bytes name, Bytes value) {
    return stats.of(byId.setXattr(file, name, Optional.of(value)));
  }

  @Override
  public Stat removeXattr(FileId file, Bytes name) {
    return stats.of(byId.setXattr(file, name, Optional.empty()));
  }

  @Override
  public Optional<Quota> quota(FileId file) {
    return byId.quota(file);
  }

  @Override
  public Content content(Stat file) {
    NodeContent content = ((NodeStat) file).content();
    Permissions.require(session.caller(), ((NodeStat) file).inode(), Permissions.READ);
    return content;
  }

  @Override
  public Stat edit(FileId file, FileEdit edit, Expect expect) {
    return stats.of(byId.edit(file, edit, expect));
  }

  @Override
  public Stat laminate(FileId file) {
    return stats.of(byId.laminate(file));
  }

  @Override
  public OpenFile open(FileId file, OpenFile.Access access) {
    return new NodeOpenFile(node, session, byId.get(file), access);
  }

  @Override
  public void sync() {
    session.sync();
  }

  private Stat change(Request<Reply.Located> request) {
    return stats.of(session.call(request).inode());
  }

  private static Spot spot(FileId directory, Name name) {
    return new Spot(InodeId.of(directory), name);
  }
}
