package dev.berth.lease.zookeeper;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.BerthException;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EnsembleTest {
  @Test
  void readsServersAndPath() {
    assertThat(Ensemble.parse("zk://a.example:2181,[::1]:2182/site/berth/"))
        .isEqualTo(new Ensemble("a.example:2181,[::1]:2182", "/site/berth"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "a:1/p",
        "http://a:1/p",
        "zk://a/p",
        "zk://a:0/p",
        "zk://a:65536/p",
        "zk://a:1,/p",
        "zk://a:1",
        "zk://a:1/",
        "zk://a:1/p//q",
        "zk://a:1/p/..",
        "zk://a:1/p?q",
        "zk://a:1/zookeeper/p"
      })
  void refusesOtherForms(String url) {
    assertThatThrownBy(() -> ZooKeeperLeases.checkUrl(url))
        .isInstanceOf(BerthException.class)
        .hasMessageContaining("'" + url + "'");
  }

  @Test
  void checkingAUrlNeedsNoLibrary() throws Exception {
    URL[] berthOnly =
        Stream.of(ZooKeeperLeases.class, BerthException.class)
            .map(type -> type.getProtectionDomain().getCodeSource().getLocation())
            .toArray(URL[]::new);
    try (URLClassLoader loader =
        new URLClassLoader(berthOnly, ClassLoader.getPlatformClassLoader())) {
      var check =
          loader.loadClass(ZooKeeperLeases.class.getName()).getMethod("checkUrl", String.class);
      check.invoke(null, "zk://a:1/p");
      assertThatThrownBy(() -> check.invoke(null, "zk://a"))
          .cause()
          .hasMessageContaining("is not zk://");
    }
  }
}
