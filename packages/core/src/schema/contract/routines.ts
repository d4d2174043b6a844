import type { TableName } from '../../tree/statements';

// Stored functions and triggers as the query interface takes them. Types, bodies and options are SQL.

export interface FunctionParameter {
  readonly type: string;
  readonly name?: string;
  readonly direction?: string;
}

export interface FunctionSignature {
  readonly name: string;
  readonly parameters: readonly FunctionParameter[];
}

export interface FunctionVariable {
  readonly name: string;
  readonly type: string;
  readonly default?: unknown;
}

export interface FunctionDefinition extends FunctionSignature {
  readonly returnType: string;
  readonly language: string;
  readonly body: string;
  readonly variables: readonly FunctionVariable[];
  readonly options: readonly string[];
  readonly replace: boolean;
}

export interface TriggerDefinition {
  readonly name: string;
  readonly table: TableName;
  readonly timing: 'BEFORE' | 'AFTER' | 'INSTEAD OF';
  readonly isConstraint: boolean;
  readonly events: readonly { readonly event: string; readonly columns: readonly string[] }[];
  readonly calls: FunctionSignature;
  readonly options: readonly string[];
}
