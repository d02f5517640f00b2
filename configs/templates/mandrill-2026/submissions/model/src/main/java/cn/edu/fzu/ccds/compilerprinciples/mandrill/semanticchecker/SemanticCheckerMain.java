package cn.edu.fzu.ccds.compilerprinciples.mandrill.semanticchecker;

import cn.edu.fzu.ccds.compilerprinciples.mandrill.Toolkit;

public final class SemanticCheckerMain {
    public static void main(String[] args) throws Exception {
        Toolkit.run("check", "--verdict");
    }
}
