package dev.berth.client;

import static dev.berth.client.Rig.errno;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.serving.ServedFileSystem;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class PermissionsTest {
  private static final Bytes ACCESS = Bytes.utf8("system.posix_acl_access");
  private static final Bytes DEFAULT = Bytes.utf8("system.posix_acl_default");
  private static final Name FILE = Name.of("file");

  private final Rig rig = new Rig();
  private final ServedFileSystem ann =
      rig.volume.fileSystem(new Credentials(1, 10, List.of(11), 022));
  private final ServedFileSystem bob = rig.volume.fileSystem(Credentials.of(2, 20));
  private final FileId shared = rig.fs.mkdir(rig.fs.root(), Name.of("shared"), mode(0777)).id();

  private static Attributes mode(int mode) {
    return Attributes.NONE.withMode(mode);
  }

  private Stat create(ServedFileSystem as, int mode) {
    return as.create(shared, FILE, NewFile.EMPTY, mode(mode), Expect.ANY);
  }

  private static Errno open(ServedFileSystem as, FileId file, OpenFile.Access access) {
    return errno(() -> as.open(file, access).close());
  }

  /** Encodes rules given as tag, permissions and id. */
  private static Bytes acl(int... rules) {
    ByteBuffer out =
        ByteBuffer.allocate(4 + rules.length / 3 * 8).order(ByteOrder.LITTLE_ENDIAN).putInt(2);
    for (int i = 0; i < rules.length; i += 3) {
      out.putShort((short) rules[i]).putShort((short) rules[i + 1]).putInt(rules[i + 2]);
    }
    return Bytes.of(out.array());
  }

  /** Returns an ACL in which bob may do all that the mask allows. */
  private static Bytes aclForBob(int owner, int mask) {
    return acl(0x01, owner, -1, 0x02, 7, 2, 0x04, 0, -1, 0x10, mask, -1, 0x20, 0, -1);
  }

  @Test
  void modesAndTheUmaskDecideWhoReadsAndWrites() {
    Stat file = create(ann, 0666);
    assertThat(List.of(file.mode(), file.uid(), file.gid())).containsExactly(0644, 1, 10);
    assertThat(open(bob, file.id(), OpenFile.Access.READ)).isNull();
    assertThat(open(bob, file.id(), OpenFile.Access.WRITE)).isEqualTo(Errno.EACCES);

    ann.setAttributes(file.id(), mode(0066));
    assertThat(errno(() -> ann.content(ann.stat(file.id())))).isEqualTo(Errno.EACCES);
    assertThat(open(rig.fs, file.id(), OpenFile.Access.READ_WRITE)).isNull();
  }

  @Test
  void aDirectoryNeedsSearchToLookUpReadToListAndWriteToChange() {
    create(ann, 0644);
    rig.fs.setAttributes(shared, mode(0701));
    assertThat(bob.resolve(VolumePath.of("/shared/file")).uid()).isEqualTo(1);
    assertThat(errno(() -> bob.list(shared, Bytes.EMPTY, 1))).isEqualTo(Errno.EACCES);
    assertThat(errno(() -> bob.unlink(shared, FILE, Expect.ANY))).isEqualTo(Errno.EACCES);
    assertThat(errno(() -> bob.mkdir(shared, Name.of("new"), Attributes.NONE)))
        .isEqualTo(Errno.EACCES);

    rig.fs.setAttributes(shared, mode(0706));
    assertThat(errno(() -> bob.resolve(VolumePath.of("/shared/file")))).isEqualTo(Errno.EACCES);
  }

  @Test
  void inAStickyDirectoryOnlyOwnersRemoveOrReplace() {
    rig.fs.setAttributes(shared, mode(01777));
    create(ann, 0666);
    assertThat(errno(() -> bob.unlink(shared, FILE, Expect.ANY))).isEqualTo(Errno.EPERM);
    assertThat(errno(() -> bob.rename(shared, FILE, shared, Name.of("mine"), Expect.ANY)))
        .isEqualTo(Errno.EPERM);
    assertThat(errno(() -> create(bob, 0644))).isEqualTo(Errno.EPERM);
    assertThat(errno(() -> ann.unlink(shared, FILE, Expect.ANY))).isNull();
  }

  @Test
  void onlyTheOwnerChangesAttributesAndOnlyTheSuperuserGivesFilesAway() {
    FileId file = create(ann, 0644).id();
    assertThat(errno(() -> bob.setAttributes(file, mode(0777)))).isEqualTo(Errno.EPERM);
    assertThat(errno(() -> ann.setAttributes(file, Attributes.NONE.withUid(2))))
        .isEqualTo(Errno.EPERM);
    assertThat(errno(() -> ann.setAttributes(file, Attributes.NONE.withGid(20))))
        .isEqualTo(Errno.EPERM);
    assertThat(ann.setAttributes(file, Attributes.NONE.withGid(11)).gid()).isEqualTo(11);
    assertThat(
            errno(
                () ->
                    ann.create(
                        shared, FILE, NewFile.EMPTY, Attributes.NONE.withUid(0), Expect.ANY)))
        .isEqualTo(Errno.EPERM);
    assertThat(rig.id("/shared/file"))
        .as("the file that a refused create would have replaced")
        .isEqualTo(file);
  }

  @Test
  void aWriterMayTouchAFileButNotDateIt() {
    FileId file = create(ann, 0644).id();
    Attributes touch = Attributes.NONE.withAccessed(Attributes.NOW).withModified(Attributes.NOW);
    assertThat(errno(() -> bob.setAttributes(file, touch))).isEqualTo(Errno.EACCES);
    Stat before = ann.setAttributes(file, mode(0666));
    assertThat(bob.setAttributes(file, touch).modified()).isAfter(before.modified());
    assertThat(errno(() -> bob.setAttributes(file, Attributes.NONE.withModified(Instant.EPOCH))))
        .isEqualTo(Errno.EPERM);
  }

  @Test
  void writingOrChangingTheOwnerClearsSetIdBits() {
    FileId file = create(rig.fs, 06777).id();
    try (OpenFile open = bob.open(file, OpenFile.Access.WRITE)) {
      open.write(0, new byte[1], 0, 1);
    }
    assertThat(rig.fs.stat(file).mode()).isEqualTo(0777);
    assertThat(rig.fs.setAttributes(file, mode(06755).withUid(1)).mode()).isEqualTo(06755);
    assertThat(rig.fs.setAttributes(file, Attributes.NONE.withUid(2)).mode()).isEqualTo(0755);
  }

  @Test
  void aSetGidDirectoryPassesOnItsGroup() {
    rig.fs.setAttributes(shared, mode(02777).withGid(99));
    Stat directory = bob.mkdir(shared, Name.of("sub"), Attributes.NONE);
    assertThat(List.of(directory.gid(), directory.mode())).containsExactly(99, 02755);
    assertThat(List.of(create(bob, 02755).gid(), create(bob, 02755).mode()))
        .containsExactly(99, 0755);
  }

  @Test
  void anAclGrantsWithinItsMaskWhichIsTheGroupMode() {
    FileId file = create(ann, 0600).id();
    assertThat(ann.setXattr(file, ACCESS, aclForBob(6, 6)).mode()).isEqualTo(0660);
    assertThat(open(bob, file, OpenFile.Access.READ_WRITE)).isNull();
    assertThat(open(rig.volume.fileSystem(Credentials.of(3, 10)), file, OpenFile.Access.READ))
        .isEqualTo(Errno.EACCES);

    assertThat(ann.setAttributes(file, mode(0640)).xattrs()).containsEntry(ACCESS, aclForBob(6, 4));
    assertThat(open(bob, file, OpenFile.Access.WRITE)).isEqualTo(Errno.EACCES);
  }

  @Test
  void aDefaultAclIsInheritedInPlaceOfTheUmask() {
    rig.fs.setXattr(shared, DEFAULT, aclForBob(7, 7));
    Stat file = create(ann, 0666);
    assertThat(file.mode()).isEqualTo(0660);
    assertThat(file.xattrs()).isEqualTo(Map.of(ACCESS, aclForBob(6, 6)));
    assertThat(ann.mkdir(shared, Name.of("sub"), mode(0777)).xattrs())
        .isEqualTo(Map.of(ACCESS, aclForBob(7, 7), DEFAULT, aclForBob(7, 7)));

    Stat exact =
        ann.create(shared, FILE, NewFile.EMPTY, mode(0666).withXattrs(Map.of()), Expect.ANY);
    assertThat(exact.mode()).isEqualTo(0666);
    assertThat(exact.xattrs()).isEmpty();
  }

  @Test
  void anAclThatAModeCanSayBecomesOneAndAnInvalidOneIsRefused() {
    FileId file = create(ann, 0600).id();
    Stat plain = ann.setXattr(file, ACCESS, acl(0x01, 7, -1, 0x04, 5, -1, 0x20, 1, -1));
    assertThat(plain.mode()).isEqualTo(0751);
    assertThat(plain.xattrs()).isEmpty();
    for (Bytes invalid :
        List.of(
            Bytes.utf8("junk"),
            acl(0x01, 7, -1),
            acl(0x01, 7, -1, 0x02, 7, 2, 0x04, 5, -1, 0x20, 1, -1),
            acl(0x04, 7, -1, 0x01, 5, -1, 0x20, 1, -1))) {
      assertThat(errno(() -> ann.setXattr(file, ACCESS, invalid))).isEqualTo(Errno.EINVAL);
    }
  }

  @Test
  void extendedAttributesFollowTheirNameSpaces() {
    FileId file = create(ann, 0600).id();
    Bytes user = Bytes.utf8("user.colour");
    Bytes trusted = Bytes.utf8("trusted.key");
    ann.setXattr(file, user, Bytes.EMPTY);
    assertThat(errno(() -> ann.setXattr(file, trusted, user))).isEqualTo(Errno.EPERM);
    assertThat(rig.fs.setXattr(file, trusted, user).xattrs()).containsOnlyKeys(user, trusted);
    assertThat(ann.stat(file).xattrs()).containsOnlyKeys(user);
    assertThat(bob.stat(file).xattrs()).isEmpty();
    assertThat(errno(() -> bob.removeXattr(file, user))).isEqualTo(Errno.EACCES);
    assertThat(errno(() -> ann.removeXattr(file, Bytes.utf8("user.none"))))
        .isEqualTo(Errno.ENODATA);
    assertThat(
            errno(
                () -> ann.setXattr(file, user, Bytes.of(new byte[FileSystem.MAX_XATTR_BYTES + 1]))))
        .isEqualTo(Errno.E2BIG);
  }

  @Test
  void devicesAndHiddenDirectoriesAreTheSuperusers() {
    NewFile device = new NewFile.Special(FileType.BLOCK_DEVICE, 0x801);
    assertThat(errno(() -> ann.create(shared, FILE, device, Attributes.NONE, Expect.ANY)))
        .isEqualTo(Errno.EPERM);
    assertThat(rig.fs.create(shared, FILE, device, Attributes.NONE, Expect.ANY).device())
        .isEqualTo(0x801);
    assertThat(errno(() -> ann.hiddenDirectory(FILE))).isEqualTo(Errno.EPERM);
    assertThat(rig.fs.hiddenDirectory(FILE)).isEqualTo(rig.fs.hiddenDirectory(FILE));
    assertThat(rig.names("/")).containsExactly("shared");
  }
}
