package dev.berth.maintenance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.client.FileId;
import dev.berth.client.Name;
import dev.berth.client.inode.BuiltIn;
import dev.berth.client.inode.Dentry;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.Inode;
import dev.berth.client.leader.RowKeys;
import dev.berth.client.leader.StoredDirectory;
import dev.berth.metatable.Row;
import dev.berth.prt.format.DirectoryId;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Rows that are readable and disagree, as only a bug or a lost segment leaves them. */
class WrongRowsTest extends Wreck {
  private DirectoryId directory;
  private DirectoryId registry;

  @BeforeEach
  void fill() {
    Stream.of("/d/f", "/d/g", "/d/sub/f", "/e/f").forEach(path -> Site.write(site.fs, path, TEXT));
    directory = id("/d").home();
    registry = BuiltIn.registry(id("/d/f").number());
  }

  /** Checks that exactly these paths are named, and that a repair leaves the volume clean. */
  private void assertMended(String... paths) {
    assertThat(paths(check())).containsExactly(paths);
    assertThat(repair()).extracting(Finding::remedy).containsOnly(Finding.Remedy.MENDED);
    assertClean();
  }

  private void miscount(String path, long links) {
    Inode inode = stored(registry).linked(id(path).number()).orElseThrow();
    corrupt(registry, StoredDirectory.linkedRow(inode.withLinks(links)));
  }

  private void miscountDirectory() {
    corrupt(
        directory, StoredDirectory.tallyRow(stored(directory).inode().orElseThrow().withLinks(9)));
  }

  @Test
  void aMissingCookie() {
    FileId file = id("/d/f").toFileId();
    corrupt(directory, without(RowKeys.numbered(RowKeys.COOKIE, file.number())));
    assertMended("/d");
    assertThat(site.fs.stat(file).size()).isEqualTo(TEXT.length());
  }

  @Test
  void aCookieWithoutAnEntry() {
    corrupt(directory, without(Bytes.utf8("eg")));
    assertMended("/d", "/d");
    assertThat(site.fs.listByCookie(id("/d").toFileId(), 0, 10)).hasSize(2);
  }

  @Test
  void aWrongCountOfSubdirectories() {
    miscountDirectory();
    assertMended("/d");
    assertThat(Site.stat(site.fs, "/d").links()).isEqualTo(3);
  }

  @Test
  void aWrongCountOfVersions() {
    corrupt(directory, new Row(RowKeys.VERSION_COUNTS, Bytes.of(new byte[] {1, 1})));
    assertMended("/d");
    Site.remove(site.fs, "/d");
  }

  @Test
  void aWrongParent() {
    DirectoryId child = id("/d/sub").home();
    Inode self = stored(child).inode().orElseThrow();
    corrupt(child, StoredDirectory.selfRow(self.withParent(id("/e"))));
    assertMended("/d/sub");
    assertThat(site.fs.parent(id("/d/sub").toFileId())).isEqualTo(id("/d").toFileId());
  }

  @Test
  void aMissingLocation() {
    Site.rename(site.fs, "/d/f", "/e/moved");
    FileId file = id("/e/moved").toFileId();
    corrupt(registry, without(RowKeys.numbered(RowKeys.LOCATION, file.number())));
    assertMended("/e/moved");
    assertThat(site.fs.stat(file).size()).isEqualTo(TEXT.length());
  }

  @Test
  void aLocationOfNoFile() {
    long number = id("/d/f").number();
    Site.remove(site.fs, "/d/f");
    corrupt(registry, StoredDirectory.locationRow(number, id("/e").home()));
    assertMended("(no name)/#" + number);
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 3})
  void aWrongLinkCount(long links) {
    Site.link(site.fs, "/d/f", "/link");
    miscount("/link", links);
    assertMended("/link");
    assertThat(Site.stat(site.fs, "/d/f").links()).isEqualTo(2);
  }

  @Test
  void aHardLinkedFileWithoutAName() {
    Site.link(site.fs, "/d/f", "/link");
    long number = id("/link").number();
    miscount("/link", 3);
    Site.remove(site.fs, "/link");
    Site.remove(site.fs, "/d/f");
    assertMended("(no name)/#" + number);
    assertThat(Site.files(site.fs)).containsEntry("/lost+found/#" + number, TEXT);
  }

  @Test
  void aHardLinkWithoutAnInode() {
    Site.link(site.fs, "/d/f", "/link");
    miscount("/link", 1);
    Site.remove(site.fs, "/link");
    assertThat(repair()).extracting(Finding::remedy).containsExactly(Finding.Remedy.NONE);
    acceptLoss();
    assertThat(Site.files(site.fs)).containsOnlyKeys("/d/g", "/d/sub/f", "/e/f");
  }

  @Test
  void aDirectoryThatHoldsItsOwnAncestor() {
    Name name = Name.of("loop");
    Dentry loop = new Dentry(name.bytes(), Optional.of(name), new Entry.Subdirectory(id("/d")));
    corrupt(id("/d/sub").home(), StoredDirectory.entryRow(loop));
    assertThat(paths(check())).contains("/d/sub/loop");
    acceptLoss();
    assertThat(Site.files(site.fs)).hasSize(4);
  }

  @Test
  void aWriterThatChangesTheCountsAfterTheCutIsNotOverwritten() {
    Site.link(site.fs, "/d/f", "/link");
    miscount("/link", 5);
    miscountDirectory();
    corrupt(BuiltIn.ROOT.home(), without(RowKeys.numbered(RowKeys.COOKIE, id("/e").number())));
    Site writer = site.join();
    List<Finding> findings = new ArrayList<>();
    report =
        Checker.of(site.volume)
            .check(
                Checker.Depth.STRUCTURE,
                Checker.Repair.SALVAGE,
                finding -> {
                  if (findings.isEmpty()) {
                    Site.link(writer.fs, "/link", "/d/new/third");
                  }
                  findings.add(finding);
                });
    assertThat(findings)
        .filteredOn(finding -> !finding.remedy().isRepair())
        .extracting(finding -> finding.path().toString())
        .containsExactly("/d", "/link");
    assertThat(Site.stat(writer.fs, "/link").links()).isEqualTo(3);
    assertThat(Site.stat(writer.fs, "/d").links()).isEqualTo(4);
    writer.volume.close();
    assertClean();
  }
}
