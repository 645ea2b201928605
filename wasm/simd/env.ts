// AssemblyScript names an import's module after its file. The merge knows the native module as "env".
export declare function nativeFactorize(panels: usize, states: i32, width: i32, calibrations: i32): bool;
export declare function nativeSubstitute(panels: usize, states: i32, width: i32, calibrations: i32, out: usize): f64;
export declare function nativeMarginalize(panels: usize, width: i32, prior: usize): bool;
export declare function nativeInvert(panels: usize, states: i32, width: i32, calibrations: i32, depth: i32): void;
