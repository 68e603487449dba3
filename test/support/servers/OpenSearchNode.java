import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import org.opensearch.analysis.common.CommonAnalysisPlugin;
import org.opensearch.common.logging.LogConfigurator;
import org.opensearch.common.settings.Settings;
import org.opensearch.env.Environment;
import org.opensearch.geo.GeoModulePlugin;
import org.opensearch.join.ParentJoinPlugin;
import org.opensearch.node.InternalSettingsPreparer;
import org.opensearch.node.Node;
import org.opensearch.painless.PainlessPlugin;
import org.opensearch.plugins.Plugin;
import org.opensearch.transport.Netty4Plugin;

/**
 * Maven has OpenSearch's jars but not its distribution, and only a subclass of Node may take modules from the class
 * path. The one argument is a folder that holds opensearch.yml.
 */
public final class OpenSearchNode extends Node {
  private static final List<Class<? extends Plugin>> MODULES =
      List.of(CommonAnalysisPlugin.class, GeoModulePlugin.class, Netty4Plugin.class, PainlessPlugin.class, ParentJoinPlugin.class);

  private OpenSearchNode(Environment environment) {
    super(environment, MODULES, true);
  }

  public static void main(String[] arguments) throws Exception {
    Path folder = Path.of(arguments[0]);
    Settings home = Settings.builder().put("path.home", folder.toString()).build();
    Environment environment = InternalSettingsPreparer.prepareEnvironment(home, Map.of(), folder, () -> "test");
    LogConfigurator.setNodeName("test");
    LogConfigurator.configureWithoutConfig(environment.settings());
    new OpenSearchNode(environment).start();
    new CountDownLatch(1).await();
  }
}
